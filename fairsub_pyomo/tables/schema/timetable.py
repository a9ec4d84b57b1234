"""When the moves leave and arrive."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from fairsub_pyomo.core.batches import narrowest
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.clocks import DAY
from fairsub_pyomo.tables.values.dates import DATE_REMEDY, TIME_REMEDY, read_dates, read_moments
from fairsub_pyomo.tables.values.names import by_category, codes_in
from fairsub_pyomo.tables.values.numbers import numbers
from fairsub_pyomo.tables.values.text import as_text, refuse_values, spread

# A workbook gives 26:00 as 1900-01-01 02:00.
_HOURS_AND_MINUTES = (
    r"^(?:1899-12-3[01] |1900-01-(\d\d) )?(\d{1,5}):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?$"
)
_MOST_HOURS = 100_000


@dataclass(frozen=True, eq=False)
class Timetable:
    """Whole seconds since 1970 for each row of the moves: in UTC if the times have zones."""

    departure: Ints
    arrival: Ints
    dated: bool
    """False if there are only clock times, which count from the midnight of day 0."""


def has_timetable(moves: Moves) -> bool:
    """Whether the columns exist. They may yet be unreadable."""
    return "departure" in moves.columns and not {"arrival", "duration"}.isdisjoint(moves.columns)


def read_timetable(moves: Moves) -> Timetable:
    """Every row needs a departure, and an arrival that is no earlier."""
    if (plain := _plain_timetable(moves)) is not None:
        return plain
    leaves = _departures(moves)
    dated = leaves["day"].null_count() < leaves.height
    if dated and "date" in moves.columns:
        _refuse(moves, "date", leaves["day"].is_null(), DATE_REMEDY)
    elif dated:
        _refuse(moves, "departure", leaves["day"].is_null(), "Give it a date, as other rows have.")
    departure = _instants(leaves)
    if "duration" in moves.columns and "arrival" not in moves.columns:
        _check_zones(moves, {"departure": leaves})
        arrival: Ints = departure + moves.parsed("duration", _durations, keep=False)
    else:
        arrival = _arrivals(moves, leaves, departure, dated)
    return Timetable(departure, arrival, dated)


def _plain_timetable(moves: Moves) -> Timetable | None:
    """In a tenth of the memory, where every cell has a date and a time and none is at fault."""
    if not {"departure", "arrival"} <= moves.columns.keys() or "date" in moves.columns:
        return None
    if not (leaves := _plain_instants(moves, "departure")):
        return None
    lands = _plain_instants(moves, "arrival")
    if not lands or lands[1] != leaves[1] or (lands[0] < leaves[0]).any():
        return None
    return Timetable(leaves[0], lands[0], dated=True)


def _plain_instants(moves: Moves, role: str) -> tuple[Ints, bool] | None:
    """Also whether they have offsets from UTC."""
    cells, name = moves.cells, moves.column_of(role)
    if isinstance(dtype := cells.schema[name], pl.Datetime):
        found = cells.converted(name, pl.col(name).dt.epoch("s").cast(pl.Int32, strict=False))
        return None if found.has_nulls() else (found.to_numpy(), bool(dtype.time_zone))
    if dtype != pl.String or not cells.height or (column := cells.categories(name)).has_nulls():
        return None
    assert isinstance(column.dtype, pl.Categorical)
    codes = codes_in(column)
    try:
        moments = read_moments(moves.table, column.dtype.categories.to_series().gather(codes))
    except InputError:
        return None
    offsets = moments["offset"].count()
    if moments["day"].has_nulls() or moments["zone"].count() or 0 < offsets < len(codes):
        return None
    instants = _instants(moments)
    lookup = np.zeros(codes[-1] + 1, narrowest(int(np.abs(instants).max())))
    lookup[codes] = instants
    return by_category(column, lookup), offsets > 0


def departure_moments(moves: Moves, remedy: str = TIME_REMEDY) -> pl.DataFrame:
    """The `departure` column alone, as `read_moments` gives it."""
    has_date = "date" in moves.columns
    return moves.parsed("departure", partial(read_moments, remedy=remedy, has_date=has_date))


def _with_dates(moves: Moves, moments: pl.DataFrame) -> pl.DataFrame:
    """Each row's departure, with the day from `date` where it has none of its own."""
    if "date" not in moves.columns or not moments["day"].has_nulls():
        return moments
    return moments.with_columns(pl.col("day").fill_null(moves.parsed("date", read_dates)))


def departure_labels(moves: Moves, rows: Ints) -> pl.Series | None:
    """The departures of `rows` as a scheduler reads them, or as written if they are unreadable."""
    names = [moves.columns[role] for role in ("date", "departure") if role in moves.columns]
    if "departure" not in moves.columns:
        return None
    cells = moves.cells.select(names, rows)
    texts = [_raw(cell) for cell in cells]
    labels = pl.select(pl.concat_str(texts, separator=" ", ignore_nulls=True)).to_series()
    with suppress(InputError):
        # Other spellings take the whole column to show how they are meant.
        if texts[-1].str.contains(r"^(19|20)\d\d-\d\d-\d\d").all():
            moments = read_moments(moves.table, cells[names[-1]], None)
        else:
            column = moves.cells[names[-1]]
            whole = read_moments(moves.table, column, None, has_date=len(names) > 1)
            moments = _with_dates(moves, whole)[rows]
            # A date must not hide a time that could not be read.
            moments = moments.with_columns(day=pl.when(~_is_blank(whole[rows])).then("day"))
        labels = _labels(moments).fill_null(labels)
    return labels.replace("", None).alias("departure")


def _moments(moves: Moves, role: str) -> pl.DataFrame:
    """Not remembered: they take twice the memory of the instants that follow from them."""
    return moves.parsed(role, partial(read_moments, has_date="date" in moves.columns), keep=False)


def _departures(moves: Moves) -> pl.DataFrame:
    own = _moments(moves, "departure")
    _refuse(moves, "departure", _is_blank(own), TIME_REMEDY)
    return _with_dates(moves, own)


def _arrivals(moves: Moves, leaves: pl.DataFrame, departure: Ints, dated: bool) -> Ints:
    lands = _moments(moves, "arrival")
    _refuse(moves, "arrival", _is_blank(lands), TIME_REMEDY)
    _check_zones(moves, {"departure": leaves, "arrival": lands})
    if not dated:
        remedy = (
            "Its arrival has a date. Give it one too, or name the dates with --column date=NAME."
        )
        _refuse(moves, "departure", lands["day"].is_not_null(), remedy)
    arrival = _instants(lands.with_columns(pl.col("day").fill_null(leaves["day"])))
    if not (early := arrival < departure).any():
        return arrival
    only_clock = lands["day"].is_null() & lands["second"].is_between(0, DAY, closed="left")
    overnight = only_clock.to_numpy() & early
    arrival = np.where(overnight, departure + (arrival - departure) % DAY, arrival)
    remedy = (
        "That is before its departure. Correct one of them or, if they are local times in two "
        "zones, add each zone, as in 2025-01-06T14:30+01:00."
    )
    _refuse(moves, "arrival", pl.Series(arrival < departure), remedy)
    return arrival


def _durations(table: Table, column: pl.Series) -> Ints:
    """In seconds, from hours written as 1.5 or 1:30."""
    remedy = "Write the hours that the move takes, like 1.5 or 1:30."
    if isinstance(column.dtype, pl.Duration):
        seconds = column.dt.total_seconds()
    elif column.dtype.is_numeric():
        seconds = numbers(table, column, remedy) * 3600
    else:
        with reading(f"{table.source}, column {column.name!r},"):
            texts = as_text(column)
        distinct = texts.unique().drop_nulls()
        parts = distinct.str.extract_groups(_HOURS_AND_MINUTES).struct.unnest()
        day, hour, minute, second = parts.cast(pl.Float64, strict=False)
        hour += 24 * day.fill_null(0)
        seconds = spread(texts, distinct, hour * 3600 + minute * 60 + second.fill_null(0))
        others = pl.select(pl.when(seconds.is_null()).then(texts).alias(column.name)).to_series()
        seconds = seconds.fill_null(numbers(table, others, remedy) * 3600)
    wrong = ~seconds.is_between(0, _MOST_HOURS * 3600).fill_null(False)
    refuse_values(table, column, wrong, remedy)
    return seconds.round().cast(pl.Int64).to_numpy()


def _check_zones(moves: Moves, moments: dict[str, pl.DataFrame]) -> None:
    """Times can be compared if all have offsets, or all are in one zone that has none."""
    zoned = any(each["offset"].count() for each in moments.values())
    if not zoned and not any(each["zone"].count() for each in moments.values()):
        return
    first = moments["departure"]["zone"].head(1).to_list()
    for role, each in moments.items():
        if zoned:
            wrong, fault = each["offset"].is_null(), "Other times have an offset from UTC"
        else:
            wrong = each["zone"].ne_missing(first[0] if first else None)
            fault = "The first departure is in another zone, or none"
        remedy = f"{fault}. Give every time an offset, as in 14:30+01:00, or give none a zone."
        _refuse(moves, role, wrong, remedy)


def _is_blank(moments: pl.DataFrame) -> pl.Series:
    return moments["day"].is_null() & moments["second"].is_null()


def _instants(moments: pl.DataFrame) -> Ints:
    instants = np.multiply(moments["day"].fill_null(0).to_numpy(), DAY, dtype=np.int64)
    instants += moments["second"].fill_null(0).to_numpy()
    if moments["offset"].count():
        instants -= moments["offset"].fill_null(0).to_numpy()
    return instants


def _refuse(moves: Moves, role: str, wrong: pl.Series, remedy: str) -> None:
    if wrong.any():
        refuse_values(moves.table, _raw(moves.cells[moves.columns[role]]), wrong, remedy)


def _raw(column: pl.Series) -> pl.Series:
    try:
        return as_text(column)
    except pl.exceptions.PolarsError:  # A list, say.
        return pl.repeat(None, len(column), dtype=pl.String, eager=True).alias(column.name)


def _labels(moments: pl.DataFrame) -> pl.Series:
    day, second, offset = (pl.col(name).cast(pl.Int64) for name in ("day", "second", "offset"))
    clock = "%H:%M:%S" if (moments["second"] % 60 != 0).any() else "%H:%M"
    later = second // DAY
    ahead = pl.when(offset < 0).then(pl.lit("-")).otherwise(pl.lit("+"))
    parts = [
        (day + later.fill_null(0)).cast(pl.Date).cast(pl.String),
        pl.from_epoch(second).dt.strftime(clock),
        pl.when(offset == 0)
        .then(pl.lit("UTC"))
        .otherwise("UTC" + ahead + pl.from_epoch(offset.abs()).dt.strftime("%H:%M")),
        pl.col("zone").cast(pl.String).str.to_uppercase(),
        pl.when(day.is_null() & (later > 0)).then("+" + later.cast(pl.String)),
    ]
    label = pl.concat_str(parts, separator=" ", ignore_nulls=True)
    return moments.select(pl.when(~_is_blank(moments)).then(label)).to_series()
