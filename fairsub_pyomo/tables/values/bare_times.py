"""Times written as bare numbers, such as 945 or 43862.25. The whole column shows their sense."""

from datetime import date

import polars as pl

from fairsub_pyomo.tables.values.clocks import DAY
from fairsub_pyomo.tables.values.days import Refuse, days_in_order, span

_SERIAL_DAYS = (20_000, 80_000)  # the years 1954 to 2119, as spreadsheets count days
_SERIAL_OF_1970 = (date(1970, 1, 1) - date(1899, 12, 30)).days
_UNIX_SECONDS = (300_000_000, 4_100_000_000)  # the years 1979 to 2099
_MARK = r"( ?\(?\+\d.*)?$"
_HHMM = r"^(\d{1,4})(?:\.0)?" + _MARK
_ONE_DOT = r"^(\d\d?)\.(\d\d)" + _MARK
_TWO_DOTS = r"^(\d\d?)\.(\d\d)\.(\d\d)" + _MARK
_CLEARLY = "Write times like 09:45 or 2025-01-06T09:45."


def counted_times(texts: pl.Series, refuse: Refuse) -> pl.DataFrame:
    """Each serial day or Unix time as an `instant` in seconds since 1970. Others give null."""
    number = texts.str.replace(",", ".").cast(pl.Float64, strict=False)
    whole = (number == number.floor()).fill_null(False)
    is_serial = number.is_between(*_SERIAL_DAYS).fill_null(False)
    serials = number.filter(is_serial)
    if len(serials) > 1 and ((serials % 60 == 0).all() or (serials % 100 == 0).all()):
        refuse(is_serial, f"That could be a spreadsheet's day or a time of day. {_CLEARLY}")
    if len(serials):
        refuse(
            whole & (number < _SERIAL_DAYS[0]),
            f"Other rows look like a spreadsheet's days, so the column is unclear. {_CLEARLY}",
        )
    unix = pl.select(
        pl.coalesce(
            pl.when((pl.lit(number) / per_second).is_between(*_UNIX_SECONDS)).then(
                pl.lit(number) // per_second
            )
            for per_second in (1, 1000)
        ).cast(pl.Int64)
    ).to_series()
    is_unix = unix.is_not_null()
    month_day_hour = (
        r"^(?:19|20)?\d\d(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01])(?:[01]\d|2[0-3])(?:[0-5]\d)?$"
    )
    if texts.filter(is_unix).str.contains(month_day_hour).all():
        refuse(is_unix, f"That could be Unix seconds or a date and an hour. {_CLEARLY}")
    # A serial day is cut off after a few decimals, which must not move it off its minute.
    seconds = (pl.lit(number) - _SERIAL_OF_1970) * DAY
    decimals = (texts.str.len_chars().cast(pl.Float64) - len("43862.")).clip(0)
    minute = ((pl.lit(number) - _SERIAL_OF_1970) * (DAY // 60)).round() * 60
    on_minute = (seconds - minute).abs() <= DAY * 0.1 ** pl.lit(decimals)
    serial = pl.when(on_minute).then(minute).otherwise(seconds.round())
    return pl.select(
        instant=pl.when(is_serial).then(serial.cast(pl.Int64, strict=False)).otherwise(unix),
        offset=unix * 0,
        to_minute=pl.when(is_serial).then(minute - serial).otherwise(0),
    )


def bare_clocks(texts: pl.Series, order: str | None, has_date: bool, refuse: Refuse) -> pl.Series:
    """The `texts`, with 945, 9.45 and 09.45.00 written as 09:45.

    `has_date` says that the day is in another column.
    """
    if texts.str.contains(":", literal=True).all():
        return texts
    texts = _from_digits(texts, refuse)
    dotted = texts.str.contains(_ONE_DOT)
    minutes = texts.filter(dotted).str.extract(_ONE_DOT, 2).cast(pl.Int64, strict=False)
    if (minutes > 59).any() or (minutes.is_in([0, 25, 50]).all() and (minutes > 0).any()):
        refuse(dotted, f"Its decimals could be minutes or a share of an hour. {_CLEARLY}")
    texts = texts.str.replace(_ONE_DOT, "$1:$2$3")
    if _dots_are_times(texts, order, has_date, refuse):
        texts = texts.str.replace(_TWO_DOTS, "$1:$2:$3$4")
    return texts


def _from_digits(texts: pl.Series, refuse: Refuse) -> pl.Series:
    digits = texts.str.extract(_HHMM)
    number = digits.cast(pl.Int64, strict=False)
    if (digits.str.len_chars() <= 2).all():
        refuse(number > 0, f"That could be an hour, a minute or a day. {_CLEARLY}")
    refuse(
        (number % 100 > 59) | (number > 2400),
        f"That is no time like 0945, so the column may count minutes. {_CLEARLY}",
    )
    clock = digits.str.zfill(4).str.replace(r"(\d\d)$", ":$1")
    return (clock + texts.str.extract(_HHMM, 2).fill_null("")).fill_null(texts)


def _dots_are_times(texts: pl.Series, order: str | None, has_date: bool, refuse: Refuse) -> bool:
    """07.10.25 is a date if the other rows are days close to it. Otherwise the user must say."""
    marked = texts.str.contains(_TWO_DOTS)
    dotted = texts.filter(marked)
    if dotted.is_empty() or not dotted.str.contains(r"^([01]?\d|2[0-4])\.[0-5]\d\.[0-5]\d").all():
        return False
    days = days_in_order(dotted, order or "dmy")
    if days.has_nulls():
        return True
    if 0 < span(days) <= 366 and not dotted.str.ends_with(".00").all():
        return False
    if not order and not has_date:
        refuse(
            marked,
            f"That could be a date or a time of day. {_CLEARLY} For dates, use --date-order dmy.",
        )
    return has_date
