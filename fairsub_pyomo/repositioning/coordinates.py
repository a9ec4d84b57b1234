"""The latitude and longitude of each node, which are checked only when something asks for them."""

import numpy as np
import polars as pl

from fairsub_pyomo.instance import Instance
from fairsub_pyomo.network import Floats
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values import as_text, refuse_unread, refuse_values

_LARGEST = {"latitude": 90, "longitude": 180}


def read_coordinates(instance: Instance) -> Floats | None:
    """Nodes × (latitude, longitude) in degrees, with NaN for a blank. None if no node has both."""
    names, listing = instance.network.node_names, instance.listing
    if listing is None:
        return None
    table, columns = listing.table, instance.source.named
    if not any(role in columns or table.find(role, columns) for role in _LARGEST):
        return None
    frame = table.rows.collect()
    node = pl.Series(listing.nodes, dtype=pl.Enum(names)).to_physical().to_numpy()
    degrees = np.full((len(names), len(_LARGEST)), np.nan)
    for known, (role, largest) in zip(degrees.T, _LARGEST.items(), strict=True):
        column = frame[table.require(role, columns)]
        values = _degrees(table, column, largest)
        given = ~np.isnan(values)
        known[node[given]] = values[given]
        remedy = f"Another row gives this node another {role}. Keep one."
        refuse_values(table, column, given & (known[node] != values), remedy)
    return None if np.isnan(degrees).any(axis=1).all() else degrees


def _degrees(table: Table, column: pl.Series, largest: int) -> Floats:
    """Degrees have no thousands, so either mark is the decimal mark."""
    with reading(f"{table.source}, column {column.name!r},"):
        text = as_text(column).str.replace_many([",", "\u2212"], [".", "-"])
    values = text.cast(pl.Float64, strict=False)
    remedy = f"Write decimal degrees from -{largest} to {largest}, or leave it blank."
    refuse_unread(table, column, values, remedy)
    refuse_values(table, column, ~values.is_between(-largest, largest), remedy)
    return values.to_numpy()
