"""The nine features of a move. Its equipment is the label, so nothing here reads it."""

import logging
from collections.abc import Callable, Collection, Mapping
from functools import partial

import polars as pl

from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.schema.nodes import SOLE_SCHEDULER
from fairsub_pyomo.tables.schema.timetable import departure_moments
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.dates import MINUTES_PER_DAY, by_the_clock, read_dates
from fairsub_pyomo.tables.values.numbers import numbers
from fairsub_pyomo.tables.values.text import as_text

logger = logging.getLogger("fairsub_pyomo")

CATEGORIES = ("origin", "destination", "origin_scheduler", "destination_scheduler", "size")
AMOUNTS = ("volume", "miles")
PERIODS = {"time_of_day": MINUTES_PER_DAY, "time_of_week": 7 * MINUTES_PER_DAY}
FEATURES = (*CATEGORIES, *AMOUNTS, *PERIODS)
OPTIONAL_COLUMN = {
    "size": "size",
    "volume": "volume",
    "miles": "miles",
    "time_of_day": "departure",
    "time_of_week": "departure",
}
"""The role of the column that a feature comes from, where an instance may lack it."""

_REMEDIES = {
    "departure": "Write it like 2025-01-06T14:30 or 14:30, leave it blank, or train with "
    "--without departure.",
    "volume": "Write a number, leave it blank, or train with --without volume.",
    "miles": "Write a number, leave it blank, or train with --without miles.",
}


def owners_of(network: Network) -> dict[str, str]:
    """Each node's scheduler. Empty if the instance came with no nodes table."""
    if network.scheduler_names == (SOLE_SCHEDULER,):
        return {}
    schedulers = (network.scheduler_names[code] for code in network.node_scheduler)
    return dict(zip(network.node_names, schedulers, strict=True))


def read_features(
    instance: Instance,
    rows: Ints,
    wanted: Collection[str],
    owners: Mapping[str, str],
    *,
    use_date: bool = True,
) -> pl.DataFrame:
    """The lane of `rows`, the wanted features that the instance has, and `day` with the times.

    `owners` stands in for a missing nodes table. `use_date` takes the day from the `date` column
    where the departure has none. A blank cell gives null.
    """
    network = instance.network
    owners = owners_of(network) or owners
    nodes = pl.Series(network.node_names, dtype=pl.String)
    schedulers = pl.Series([owners.get(node) for node in network.node_names], dtype=pl.String)
    found = {}
    for end, codes in (("origin", network.origin), ("destination", network.destination)):
        found[end] = nodes.gather(codes[rows])
        if f"{end}_scheduler" in wanted:
            found[f"{end}_scheduler"] = schedulers.gather(codes[rows])
    found |= {
        role: column.gather(rows) for role, column in _plain_columns(instance, wanted).items()
    }
    if not PERIODS.keys().isdisjoint(wanted):
        found |= _times(instance.source, rows, use_date and "time_of_week" in wanted)
    return pl.DataFrame(found)


def read_columns(instance: Instance, wanted: Collection[str]) -> None:
    """Parse the columns of these features, which the instance then remembers."""
    _plain_columns(instance, wanted)
    if "departure" in instance.columns and not PERIODS.keys().isdisjoint(wanted):
        departure_moments(instance.source, _REMEDIES["departure"])


def _plain_columns(instance: Instance, wanted: Collection[str]) -> dict[str, pl.Series]:
    """Whole columns are read, since any row may be the one that shows how they are written."""
    roles = [role for role in instance.columns if role in wanted and role in OPTIONAL_COLUMN]
    return instance.source.parsed_together({role: _parser(role) for role in roles})


def _parser(role: str) -> Callable[[Table, pl.Series], pl.Series]:
    return _sizes if role == "size" else partial(numbers, remedy=_REMEDIES[role])


def _times(moves: Moves, rows: Ints, use_date: bool) -> dict[str, pl.Series]:
    use_date = use_date and "date" in moves.columns
    if "departure" not in moves.columns:
        return {"day": _dates(moves, rows)} if use_date else {}
    moments = departure_moments(moves, _REMEDIES["departure"])[rows]
    day, minute = by_the_clock(moments)
    if use_date and day.has_nulls():
        day, _ = by_the_clock(moments.with_columns(pl.col("day").fill_null(_dates(moves, rows))))
    since_monday = (day + 3) % 7 * MINUTES_PER_DAY  # 1970 began on a Thursday
    return {"day": day, "time_of_day": minute, "time_of_week": since_monday + minute}


def _dates(moves: Moves, rows: Ints) -> pl.Series:
    try:
        return moves.parsed("date", read_dates).gather(rows).cast(pl.Int64)
    except InputError as error:
        logger.warning("The ranker does without the dates. %s", error)
        return pl.repeat(None, len(rows), dtype=pl.Int64, eager=True)


def _sizes(table: Table, column: pl.Series) -> pl.Series:
    with reading(f"{table.source}, column {column.name!r},"):
        return as_text(column)
