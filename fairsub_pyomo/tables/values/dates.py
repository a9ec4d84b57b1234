"""A column as dates and times."""

from collections.abc import Mapping
from contextlib import suppress

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.bare_times import bare_clocks, counted_times
from fairsub_pyomo.tables.values.clocks import DAY, split_clocks, with_colons
from fairsub_pyomo.tables.values.days import Refuse, read_days
from fairsub_pyomo.tables.values.text import as_text, refuse_unread, refuse_values

MINUTES_PER_DAY = 24 * 60
TIME_REMEDY = "Write it like 2025-01-06T14:30 or 14:30."
DATE_REMEDY = "Write a date, like 2025-01-06."

_NO_DATE = ("", "1899-12-30", "1899-12-31")  # A workbook puts a bare time on its day zero.
_MOMENTS = pl.Schema(
    {
        "day": pl.Int32(),
        "second": pl.Int32(),
        "offset": pl.Int32(),
        "zone": pl.Categorical(),
        "to_minute": pl.Int8(),
    }
)


def read_moments(
    table: Table, column: pl.Series, remedy: str | None = TIME_REMEDY, *, has_date: bool = False
) -> pl.DataFrame:
    """What each cell says, with null for what it leaves out.

    `day` counts from 1970 and `second` from that day's midnight, both as written. `offset` is the
    seconds ahead of UTC, `zone` a name such as CET that comes with no offset, and `to_minute` the
    seconds from a spreadsheet's serial day to its nearest minute.

    `has_date` says that another column gives the day. With no `remedy`, an unreadable cell counts
    as blank. A column with two readings is always refused.
    """
    if isinstance(column.dtype, pl.Datetime):
        return _from_datetimes(column)
    with reading(f"{table.source}, column {column.name!r},"):
        distinct, position = _distinct(column)
    if distinct.is_empty():
        return _MOMENTS.to_frame().clear(len(column))

    def refuse(wrong: pl.Series, why: str) -> None:
        if wrong.any():
            texts = distinct.gather(position).alias(column.name)
            refuse_values(table, texts, wrong.gather(position), why)

    found = _from_texts(distinct, table.hints.date_order, has_date, refuse)
    if remedy:
        refuse(found["day"].is_null() & found["second"].is_null(), remedy)
    return pl.DataFrame(
        [part.gather(position) if part.count() else part.clear(len(position)) for part in found]
    )


def read_dates(table: Table, column: pl.Series) -> pl.Series:
    """Days since 1970, and null for a blank. Anything else is refused."""
    days = read_moments(table, column, DATE_REMEDY)["day"]
    refuse_unread(table, column, days, DATE_REMEDY)
    return days


def times(
    table: Table, column: pl.Series, remedy: str = TIME_REMEDY
) -> tuple[pl.Series, pl.Series]:
    """Days since 1970 and minutes since midnight. A blank has neither, and a bare time no day."""
    return by_the_clock(read_moments(table, column, remedy))


def by_the_clock(moments: pl.DataFrame) -> tuple[pl.Series, pl.Series]:
    """The day and the minute that a clock on the spot shows. A date alone is at midnight."""
    day = pl.col("day").cast(pl.Int64)
    second = pl.coalesce("second", day * 0) + pl.col("to_minute")
    found = moments.select(day=day + second // DAY, minute=second % DAY // 60)
    return found["day"], found["minute"]


def departure_days(table: Table, frame: pl.DataFrame, columns: Mapping[str, str]) -> pl.Series:
    """The day of each row's departure, as written. `columns` maps each role to its column."""
    if "date" not in columns:
        column = frame[columns.get("departure") or table.require("departure", columns)]
        days = read_moments(table, column)["day"]
        remedy = "Give it a date, like 2025-01-06T14:30, or name the dates with --column date=NAME."
    else:
        column, remedy = frame[columns["date"]], DATE_REMEDY
        days = pl.repeat(None, frame.height, dtype=pl.Int32, eager=True)
        if "departure" in columns:
            with suppress(InputError):  # The time of day is not needed.
                days = read_moments(table, frame[columns["departure"]], None, has_date=True)["day"]
        if days.has_nulls():
            days = days.fill_null(read_dates(table, column))
    refuse_values(table, column, days.is_null(), remedy)
    return days.cast(pl.Date)


def _distinct(column: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The texts that are not blank, and each row's position among them, in one pass."""
    categories = pl.Categories.random()
    codes = column.cast(pl.String).cast(pl.Categorical(categories))
    texts = as_text(categories.to_series())
    filled = texts.is_not_null()
    positions = pl.select(pl.when(filled).then(filled.cum_sum() - 1)).to_series()
    return texts.drop_nulls(), positions.gather(codes.to_physical())


def _from_datetimes(column: pl.Series) -> pl.DataFrame:
    local = column.dt.replace_time_zone(None).dt.epoch("s")
    zoned = getattr(column.dtype, "time_zone", None)
    offset = local - column.dt.epoch("s") if zoned else None
    found = pl.select(day=local // DAY, second=local % DAY, offset=offset, zone=None, to_minute=0)
    return found.cast(_MOMENTS)


def _from_texts(
    texts: pl.Series, order: str | None, has_date: bool, refuse: Refuse
) -> pl.DataFrame:
    texts = texts.str.normalize("NFKC").str.to_lowercase()
    instant = pl.col("instant")
    counted = counted_times(texts, refuse).with_columns(day=instant // DAY, second=instant % DAY)
    is_text = counted["instant"].is_null()
    if not is_text.any():
        return counted.with_columns(zone=None).select(_MOMENTS.names()).cast(_MOMENTS)
    if has_date:  # Day 1 of 1900 is a workbook's 25:10, or else some programs' day for a bare time.
        later = "+1" * texts.str.starts_with("1899-12-3").any()
        texts = texts.str.replace(r"^1900-01-01[t ](.*)", "${1}" + later)
    clocks = split_clocks(bare_clocks(with_colons(texts), order, has_date, refuse))
    day, no_date = (
        read_days(clocks["date"].fill_null(""), order, refuse),
        pl.col("date").is_in(_NO_DATE),
    )
    found = clocks.select(
        day=pl.when(~no_date).then(day).fill_null(counted["day"]),
        second=pl.when(no_date | day.is_not_null()).then("second").fill_null(counted["second"]),
        offset=pl.col("offset").fill_null(counted["offset"]),
        zone="zone",
        to_minute=counted["to_minute"],
    )
    return found.cast(_MOMENTS)
