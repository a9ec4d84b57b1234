"""The latitude and longitude of each node, which are checked only when something asks for them."""

import logging

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.tables.spelling import listing
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.text import as_text, refuse_values

logger = logging.getLogger("fairsub_pyomo")

_LARGEST = {"latitude": 90, "longitude": 180}
_SCATTER_DEGREES = 0.5
"""About 35 miles. Positions of one node that differ by more are not a GPS receiver's jitter."""


def read_coordinates(instance: Instance) -> Floats | None:
    """Nodes × (latitude, longitude) in degrees, with NaN for a blank. None if no node has both.

    A node is where the nodes table puts it, or else where its moves start and end.
    """
    network = instance.network
    used = np.zeros(len(network.node_names), bool)
    used[network.origin] = used[network.destination] = True
    degrees = _from_nodes(instance, used)
    if (wanted := used & np.isnan(degrees).any(axis=1)).any():
        degrees[wanted] = _from_moves(instance, wanted)[wanted]
    return None if np.isnan(degrees).any(axis=1).all() else degrees


def has_listed_coordinates(instance: Instance) -> bool:
    """Whether the nodes table has columns for them."""
    nodes, named = instance.listing, instance.source.named
    return nodes is not None and any(r in named or nodes.table.find(r, named) for r in _LARGEST)


def _from_nodes(instance: Instance, used: Bools) -> Floats:
    names, nodes, named = instance.network.node_names, instance.listing, instance.source.named
    degrees = np.full((len(names), len(_LARGEST)), np.nan)
    if nodes is None or not has_listed_coordinates(instance):
        return degrees
    table, frame = nodes.table, nodes.table.rows.collect()
    codes = pl.Series(nodes.nodes, dtype=pl.String).cast(pl.Enum(names), strict=False)
    node = codes.to_physical().cast(pl.Int64).fill_null(-1).to_numpy()
    needed = (node >= 0) & used[node]
    for known, (role, largest) in zip(degrees.T, _LARGEST.items(), strict=True):
        column = frame[table.require(role, named)]
        values = _degrees(table, column, largest, needed)
        given = ~np.isnan(values) & (node >= 0)
        known[node[given]] = values[given]
        remedy = f"Another row gives this node another {role}. Keep one."
        _report(table, column, given & (known[node] != values), needed, remedy)
    return degrees


def _from_moves(instance: Instance, wanted: Bools) -> Floats:
    """The median of each wanted node's positions, which a few wild ones cannot drag away."""
    network, source = instance.network, instance.source
    degrees = np.full((len(wanted), len(_LARGEST)), np.nan)
    ends = [
        _positions(instance, end, node, wanted[node])
        for end, node in (("origin", network.origin), ("destination", network.destination))
        if any(f"{end}_{role}" in source.columns for role in _LARGEST)
    ]
    if not ends:
        return degrees
    north, east = pl.col("latitude"), pl.col("longitude")
    no_fix = (north == 0) & (east == 0)  # What a receiver reports before it has a position.
    across_date_line = east.max() - east.min() > 180
    places = (
        pl.concat(ends)
        .group_by("node", no_fix.alias("no_fix"))
        .agg(
            north.median(),
            pl.when(across_date_line).then(east.quantile(0.5, "lower")).otherwise(east.median()),
            scatter=pl.max_horizontal(_spread(north), 180 - (180 - _spread(east)).abs()),
        )
        .sort("node", "no_fix")
        .unique("node", keep="first", maintain_order=True)
        .collect()
    )
    degrees[places["node"].to_numpy()] = places.select(*_LARGEST).to_numpy()
    doubts = {
        "only at latitude 0 and longitude 0, which often stands for no position": places["no_fix"],
        "in places far apart, of which the median is taken": places["scatter"] > _SCATTER_DEGREES,
    }
    for doubt, nodes in doubts.items():
        if nodes.any():
            logger.warning(
                "%s: the moves put %s %s. If that is wrong, give the latitude and longitude in "
                "the nodes table.",
                source.table.source,
                listing(network.node_names[node] for node in places["node"].filter(nodes)),
                doubt,
            )
    return degrees


def _positions(instance: Instance, end: str, node: Ints, needed: Bools) -> pl.LazyFrame:
    """The node, latitude and longitude at this end of each needed move that has both."""
    source = instance.source
    found = {"node": pl.Series(node)}
    for role, largest in _LARGEST.items():
        column = source.cells[source.column_of(f"{end}_{role}")]
        found[role] = pl.Series(_degrees(source.table, column, largest, needed))
    return pl.DataFrame(found).filter(needed).lazy().drop_nans()


def _spread(degrees: pl.Expr) -> pl.Expr:
    return degrees.quantile(0.9, "nearest") - degrees.quantile(0.1, "nearest")


def _degrees(table: Table, column: pl.Series, largest: int, needed: Bools) -> Floats:
    """NaN for a blank. Degrees have no thousands, so either mark is the decimal mark."""
    with reading(f"{table.source}, column {column.name!r},"):
        cells = column.fill_nan(None) if column.dtype.is_float() else column.cast(pl.String)
        values = cells.cast(pl.Float64, strict=False)
        if values.null_count() > cells.null_count():
            cells = as_text(cells).str.replace_many([",", "\u2212"], [".", "-"])
            values = cells.cast(pl.Float64, strict=False)
    valid = values.is_between(-largest, largest).fill_null(False).to_numpy()
    remedy = f"Write decimal degrees from -{largest} to {largest}, or leave it blank."
    _report(table, column, cells.is_not_null().to_numpy() & ~valid, needed, remedy)
    return np.where(valid, values.to_numpy(), np.nan)


def _report(table: Table, column: pl.Series, wrong: Bools, needed: Bools, remedy: str) -> None:
    """A fault is refused only in a row that some distance depends on."""
    refuse_values(table, column, wrong & needed, remedy)
    if wrong.any():
        where = table.places(np.flatnonzero(wrong))
        logger.warning(
            "%s: %s is faulty in %s. No distance depends on that.", table.source, column.name, where
        )
