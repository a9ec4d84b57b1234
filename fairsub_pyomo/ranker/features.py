"""The nine features of a move. Its equipment is the label, so nothing here reads it."""

from collections.abc import Collection, Mapping
from functools import partial

import polars as pl

from fairsub_pyomo.instance import Instance
from fairsub_pyomo.network import Ints, Network
from fairsub_pyomo.tables.dates import MINUTES_PER_DAY, times
from fairsub_pyomo.tables.moves import Moves
from fairsub_pyomo.tables.nodes import SOLE_SCHEDULER
from fairsub_pyomo.tables.numbers import numbers
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values import as_text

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
    instance: Instance, rows: Ints, wanted: Collection[str], owners: Mapping[str, str]
) -> pl.DataFrame:
    """The lane of `rows`, the wanted features that the instance has, and `day` with the times.

    `owners` stands in for a missing nodes table. A blank cell gives null.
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
    roles = {OPTIONAL_COLUMN.get(feature) for feature in wanted}
    for role in instance.columns:
        if role in roles:
            found |= _parse(instance.source, role, rows)
    return pl.DataFrame(found)


def _parse(moves: Moves, role: str, rows: Ints) -> dict[str, pl.Series]:
    """The whole column is read, since any row may be the one that shows how it is written."""
    if role == "size":
        return {role: moves.parsed(role, _sizes).gather(rows)}
    if role != "departure":
        return {role: moves.parsed(role, partial(numbers, remedy=_REMEDIES[role])).gather(rows)}
    days, minutes = moves.parsed(role, partial(times, remedy=_REMEDIES[role]))
    day, minute = days.gather(rows), minutes.gather(rows)
    since_monday = (day + 3) % 7 * MINUTES_PER_DAY  # 1970 began on a Thursday
    return {"day": day, "time_of_day": minute, "time_of_week": since_monday + minute}


def _sizes(table: Table, column: pl.Series) -> pl.Series:
    with reading(f"{table.source}, column {column.name!r},"):
        return as_text(column)
