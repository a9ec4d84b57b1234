"""A column as dates and times, by the clock as written."""

from datetime import date

import polars as pl

from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values import as_text, refuse_unread, refuse_values, spread

MINUTES_PER_DAY = 24 * 60

_SERIAL_DAYS = (20_000, 80_000)  # the years 1954 to 2119, as spreadsheets count days
_SERIAL_OF_1970 = (date(1970, 1, 1) - date(1899, 12, 30)).days
_NO_DATE = ("", "1899-12-30", "1899-12-31")  # A workbook puts a bare time on its day zero.
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:letters]: str(number)
    for number, name in enumerate(_MONTHS.split(), 1)
    for letters in (3, 4, 9)
}
_CLOCK = (
    r"(?:^|t|,? +)(?<hour>\d\d?):(?<minute>[0-5]\d)(?::\d\d(?:[.,]\d+)?)?"
    r" ?(?:(?<half>[ap])\.?m\.?)? ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_PLAIN_DATES = (
    r"^(?<y>\d{4})[-/. ](?<m>\d\d?|[a-z]+)[-/. ](?<d>\d\d?)$",
    r"^(?<y>(?:19|20)\d\d)(?<m>\d\d)(?<d>\d\d)$",
    r"^(?<d>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?<m>[a-z]+)[-/., ]*(?<y>\d{4}|\d\d)$",
    r"^(?<m>[a-z]+)[-/. ]+(?<d>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?<y>\d{4}|\d\d)$",
)
_ORDERED_DATES = {
    "dmy": r"^(?<d>\d\d?)[-/.] ?(?<m>\d\d?)[-/.] ?(?<y>\d{4}|\d\d)$",
    "mdy": r"^(?<m>\d\d?)[-/.] ?(?<d>\d\d?)[-/.] ?(?<y>\d{4}|\d\d)$",
    "ymd": r"^(?<y>\d\d)[-/.] ?(?<m>\d\d?)[-/.] ?(?<d>\d\d?)$",
}


def times(
    table: Table, column: pl.Series, remedy: str = "Write it like 2025-01-06T14:30."
) -> tuple[pl.Series, pl.Series]:
    """Days since 1970 and minutes since midnight. A blank has neither, and a bare time no day."""
    if isinstance(column.dtype, pl.Datetime):
        minutes = column.dt.replace_time_zone(None).dt.epoch("s") // 60
        return minutes // MINUTES_PER_DAY, minutes % MINUTES_PER_DAY
    with reading(f"{table.source}, column {column.name!r},"):
        texts = as_text(column)
    distinct = texts.unique().drop_nulls()
    written = (
        distinct.str.normalize("NFKC")
        .str.to_lowercase()
        .str.replace(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +(.*\d{4})", "$2")
        .str.replace(r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?z?$", "$1 $2:$3")
    )
    days = written.str.replace(_CLOCK, "")
    day = _days(table, texts, distinct, days)
    serial = written.str.replace(",", ".").cast(pl.Float64, strict=False)
    clock = _minutes(written)
    found = pl.select(
        dated=pl.when(serial.is_between(*_SERIAL_DAYS))
        .then(((serial - _SERIAL_OF_1970) * MINUTES_PER_DAY).round().cast(pl.Int64, strict=False))
        .when(~days.is_in(_NO_DATE))
        .then(day * MINUTES_PER_DAY + clock),
        undated=pl.when(days.is_in(_NO_DATE)).then(clock),
    )
    minute = spread(texts, distinct, (found["dated"] % MINUTES_PER_DAY).fill_null(found["undated"]))
    refuse_unread(table, column, minute, remedy)
    return spread(texts, distinct, found["dated"] // MINUTES_PER_DAY), minute


def _minutes(written: pl.Series) -> pl.Series:
    """0 where there is no time, and null where it is impossible."""
    hour, half = pl.col("hour").cast(pl.Int64, strict=False), pl.col("half")
    hours = (
        pl.when(half.is_null() & (hour < 24))
        .then(hour)
        .when(hour.is_between(1, 12))
        .then(hour % 12 + 12 * (half == "p"))
    )
    minutes = hours * 60 + pl.col("minute").cast(pl.Int64, strict=False)
    parts = written.str.extract_groups(_CLOCK).struct.unnest()
    return parts.select(pl.when(pl.col("hour").is_null()).then(0).otherwise(minutes)).to_series()


def _days(table: Table, texts: pl.Series, distinct: pl.Series, days: pl.Series) -> pl.Series:
    """One order of day, month and year must fit the whole column."""
    plain = pl.select(pl.coalesce(*(_read(days, pattern) for pattern in _PLAIN_DATES))).to_series()
    read = {order: _read(days, pattern) for order, pattern in _ORDERED_DATES.items()}
    if table.hints.date_order:
        return plain.fill_null(read[table.hints.date_order])
    ordered = pl.select(pl.coalesce(*read.values())).to_series().is_not_null()
    if not ordered.any():
        return plain
    fitting = [order for order in read if read[order].filter(ordered).is_not_null().all()]
    if "dmy" in fitting and days.filter(ordered).str.contains(".", literal=True).all():
        fitting = [order for order in fitting if order != "mdy"]  # Nobody writes 12.31.2025.
    # 31/01/24 could be in 2031. That is taken seriously only if it brings the dates closer.
    if "ymd" in fitting[1:] and _span(read["ymd"]) >= min(_span(read[o]) for o in fitting[:-1]):
        fitting.remove("ymd")
    if not fitting:
        unclear = ordered & (read["dmy"].is_null() | read["mdy"].is_null())
        remedy = (
            "No one order of day and month fits the whole column. Write its dates one way, or "
            "find those that do not fit with --date-order dmy or --date-order mdy."
        )
    else:
        unclear = pl.select(
            pl.any_horizontal(read[order] != read[fitting[0]] for order in fitting)
        ).to_series()
        flags = " or ".join(f"--date-order {order}" for order in fitting)
        remedy = f"No row shows which number is the day and which the month. Say so with {flags}."
    if unclear.any():
        refuse_values(table, texts, texts.is_in(distinct.filter(unclear).implode()), remedy)
    return plain.fill_null(read[fitting[0]])


def _read(days: pl.Series, pattern: str) -> pl.Series:
    century = pl.when(pl.col("y").str.len_chars() == 2).then(pl.lit("20")).otherwise(pl.lit(""))
    text = pl.concat_str(
        century + pl.col("y"), pl.col("m").replace(_MONTH_NUMBERS), "d", separator="-"
    )
    day = text.str.to_date("%Y-%m-%d", strict=False).cast(pl.Int64)
    return days.str.extract_groups(pattern).struct.unnest().select(day).to_series()


def _span(days: pl.Series) -> int:
    known = days.drop_nulls().to_numpy()
    return int(known.max() - known.min())


def departure_days(table: Table, frame: pl.DataFrame, columns: dict[str, str]) -> pl.Series:
    """The day of each row's departure, as written."""
    name = columns.get("date") or columns.get("departure") or table.require("departure", columns)
    days, _ = times(table, frame[name])
    refuse_values(table, frame[name], days.is_null(), "Give it a date, like 2025-01-06.")
    return days.cast(pl.Date)
