"""A column as dates and times."""

from collections.abc import Mapping
from contextlib import suppress

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.bare_times import bare_clocks, counted_times
from fairsub_pyomo.tables.clocks import DAY, split_clocks, with_colons
from fairsub_pyomo.tables.days import Refuse, read_days
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values import as_text, refuse_unread, refuse_values, spread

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
        "serial": pl.Boolean(),
    }
)


def read_moments(
    table: Table, column: pl.Series, remedy: str | None = TIME_REMEDY, *, has_date: bool = False
) -> pl.DataFrame:
    """What each cell says, with null for what it leaves out.

    `day` counts from 1970 and `second` from that day's midnight, both as written. `offset` is the
    seconds ahead of UTC, `zone` a name such as CET that comes with no offset, and `serial` marks a
    spreadsheet's day. `has_date` says that another column gives the day. With no `remedy`, an
    unreadable cell counts as blank; a column with two readings is always refused.
    """
    if isinstance(column.dtype, pl.Datetime):
        return _from_datetimes(column)
    with reading(f"{table.source}, column {column.name!r},"):
        texts = as_text(column)
    distinct = texts.unique().drop_nulls()
    if distinct.is_empty():
        return _MOMENTS.to_frame().clear(len(column))

    def refuse(wrong: pl.Series, why: str) -> None:
        if wrong.any():
            refuse_values(table, texts, texts.is_in(distinct.filter(wrong).implode()), why)

    found = _from_texts(distinct, table.hints.date_order, has_date, refuse)
    moments = found.select(pl.all().gather(spread(texts, distinct, _positions(distinct))))
    if remedy:
        refuse_unread(table, column, moments["day"].fill_null(moments["second"]), remedy)
    return moments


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
    second = pl.coalesce("second", day * 0) + 30 * pl.col("serial")  # to the nearest minute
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


def _positions(values: pl.Series) -> pl.Series:
    return pl.int_range(len(values), dtype=pl.UInt32, eager=True)


def _from_datetimes(column: pl.Series) -> pl.DataFrame:
    local = column.dt.replace_time_zone(None).dt.epoch("s")
    zoned = getattr(column.dtype, "time_zone", None)
    offset = local - column.dt.epoch("s") if zoned else None
    found = pl.select(day=local // DAY, second=local % DAY, offset=offset, zone=None, serial=False)
    return found.cast(_MOMENTS)


def _from_texts(
    texts: pl.Series, order: str | None, has_date: bool, refuse: Refuse
) -> pl.DataFrame:
    texts = with_colons(texts.str.normalize("NFKC").str.to_lowercase())
    counted = counted_times(texts, refuse)
    clocks = split_clocks(bare_clocks(texts, order, has_date, refuse))
    day = pl.lit(read_days(clocks["date"].fill_null(""), order, refuse))
    instant = pl.coalesce("serial", "unix")
    is_read = day.is_not_null() | pl.col("date").is_in(_NO_DATE)
    found = clocks.hstack(counted).select(
        day=pl.coalesce(instant // DAY, pl.when(~pl.col("date").is_in(_NO_DATE)).then(day)),
        second=pl.coalesce(instant % DAY, pl.when(is_read).then("second")),
        offset=pl.coalesce("offset", pl.col("unix") * 0),
        zone="zone",
        serial=pl.col("serial").is_not_null(),
    )
    return found.cast(_MOMENTS)
