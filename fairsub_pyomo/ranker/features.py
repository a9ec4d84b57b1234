"""The nine features of a move. Its equipment is the label, so nothing here reads it."""

from collections.abc import Collection, Mapping

import numpy as np
import polars as pl

from fairsub_pyomo.instance import Instance
from fairsub_pyomo.network import Ints, Network
from fairsub_pyomo.ranker.cells import MINUTES_PER_DAY, as_numbers, as_text, as_times
from fairsub_pyomo.tables.nodes import SOLE_SCHEDULER
from fairsub_pyomo.tables.table import Table, reading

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
    for role, name in instance.columns.items():
        if role in roles:
            table = Table(instance.moves.lazy(), str(instance.files.get("moves", "moves")))
            with reading(f"{table.source}, column {name!r},"):
                found |= _parse(table, role, instance.moves[name].gather(rows), rows)
    return pl.DataFrame(found)


def _parse(table: Table, role: str, column: pl.Series, rows: Ints) -> dict[str, pl.Series]:
    if role == "size":
        return {role: as_text(column)}
    if role == "departure":
        day, value = as_times(column)
        since_monday = (day + 3) % 7 * MINUTES_PER_DAY  # 1970 began on a Thursday
        parsed = {"day": day, "time_of_day": value, "time_of_week": since_monday + value}
    else:
        value = as_numbers(column)
        parsed = {role: value}
    if value.has_nulls():
        bad = np.flatnonzero((value.is_null() & as_text(column).is_not_null()).to_numpy())
        if bad.size:
            problem = f"{column.name} is {column[int(bad[0])]!r}"
            raise table.error(int(rows[bad[0]]), problem, _REMEDIES[role], len(bad))
    return parsed
