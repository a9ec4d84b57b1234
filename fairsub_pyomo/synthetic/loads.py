"""What each move carries and when it leaves and arrives."""

from datetime import datetime

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.synthetic.fleet import CAPACITY, SIZES

FIRST_MONDAY = datetime(2025, 1, 6)
"""The start of the week to plan. History lies before it."""

_MINUTES_PER_DAY = 24 * 60
_WEEKDAY_SHARES = (0.17, 0.18, 0.18, 0.17, 0.16, 0.08, 0.06)
_MILES_PER_HOUR = 50
_HANDLING_MINUTES = 45


def draw_minutes(peak_hour: Floats, rng: np.random.Generator) -> Ints:
    """Each move's minute of the week: mostly on a working day, and around its peak hour."""
    minute = rng.normal(60 * peak_hour, 180).astype(np.int16) % _MINUTES_PER_DAY
    day = rng.choice(np.arange(7, dtype=np.int16), len(minute), p=_WEEKDAY_SHARES)
    return day * _MINUTES_PER_DAY + minute


def departures(minutes: Ints, monday: datetime) -> pl.Series:
    return pl.Series(np.datetime64(monday, "ms") + minutes.astype("timedelta64[m]"))


def with_arrivals(moves: pl.DataFrame) -> pl.DataFrame:
    """Each move drives its miles at one road speed, and is then unloaded."""
    minutes = pl.col("miles") * 60 // _MILES_PER_HOUR + _HANDLING_MINUTES
    arrival = pl.col("departure") + pl.duration(minutes=minutes, time_unit="ms")
    return moves.with_columns(arrival=arrival)


def draw_volumes(equipment_size: Ints, rng: np.random.Generator) -> Ints:
    """Cubic feet: from a quarter of the planned equipment to all of it, mostly well filled."""
    filled = rng.triangular(0.25, 0.95, 1, len(equipment_size))
    return (filled * CAPACITY[equipment_size]).astype(np.int32)


def required_sizes(volume: Ints) -> pl.Series:
    """The smallest size that holds each volume, which may be below the planned equipment's."""
    return pl.Series(SIZES, dtype=pl.Enum(SIZES)).gather(np.searchsorted(CAPACITY, volume))
