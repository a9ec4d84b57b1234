"""Reading numbers and departure times from the optional columns of the moves table."""

from datetime import date

import polars as pl

MINUTES_PER_DAY = 24 * 60

_SECONDS_AND_ZONE = r"(:\d\d)(:\d\d(\.\d+)?)? ?(Z|UTC|[+-]\d\d(:?\d\d)?)?$"
_SERIAL_DAYS = (20_000, 80_000)  # the years 1954 to 2119, as spreadsheets count days
_SERIAL_OF_1970 = (date(1970, 1, 1) - date(1899, 12, 30)).days


def as_text(column: pl.Series) -> pl.Series:
    """Trimmed text, and null for a blank."""
    if column.dtype.is_float():
        column = column.fill_nan(None)
    return column.cast(pl.String).str.strip_chars().replace("", None)


def as_numbers(column: pl.Series) -> pl.Series:
    """Finite numbers, and null for anything else."""
    readable = column if column.dtype.is_numeric() else as_text(column)
    number = readable.cast(pl.Float64, strict=False)
    return pl.select(pl.when(number.is_finite()).then(number)).to_series()


def as_times(column: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Days since 1970 and minutes since midnight, by the clock as written. Null if unreadable."""
    if isinstance(column.dtype, pl.Datetime):
        minutes = column.dt.replace_time_zone(None).dt.epoch("s") // 60
        return minutes // MINUTES_PER_DAY, minutes % MINUTES_PER_DAY
    text, written = as_text(column).alias("text"), pl.col("text")
    clock = written.str.replace(_SECONDS_AND_ZONE, "$1").str.replace("T", " ", literal=True)
    serial = written.cast(pl.Float64, strict=False)
    dated = pl.coalesce(
        clock.str.to_datetime("%Y-%m-%d %H:%M", strict=False).dt.epoch("s") // 60,
        written.str.to_date("%Y-%m-%d", strict=False).dt.epoch("s") // 60,
        pl.when(serial.is_between(*_SERIAL_DAYS))
        .then(((serial - _SERIAL_OF_1970) * MINUTES_PER_DAY).round())
        .cast(pl.Int64),
    )
    undated = clock.str.to_time("%H:%M", strict=False).cast(pl.Int64) // (60 * 10**9)
    distinct = text.unique().to_frame().with_columns(dated=dated, undated=undated)
    times = text.to_frame().join(distinct, on="text", how="left", maintain_order="left")
    return (
        times["dated"] // MINUTES_PER_DAY,
        (times["dated"] % MINUTES_PER_DAY).fill_null(times["undated"]),
    )
