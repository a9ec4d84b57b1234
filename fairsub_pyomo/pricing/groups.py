"""Interchangeable moves, pooled."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from fairsub_pyomo.network import Ints, Network


@dataclass(frozen=True, eq=False)
class Groups:
    """Moves that share a lane, a planned type and the types that may replace it."""

    row: Ints
    """One row of the moves table that stands for the group."""
    count: Ints
    options: csr_array
    """A row per group, with an entry for each type that may replace the planned one."""
    row_key: Ints | None
    """Per row of the moves table, a number that its group alone has. None if nothing is pooled."""


def pool_moves(network: Network) -> Groups:
    key = network.origin.astype(np.int64)
    key *= len(network.node_names)
    key += network.destination
    key *= len(network.equipment_names)
    key += network.equipment
    pooled = (
        pl.LazyFrame({"key": key, "count": network.count})
        .with_row_index("row")
        .filter(pl.col("count") > 0)
        .group_by("key")
        .agg(pl.col("row").min(), pl.col("count").sum())
        .sort("key")
        .collect()
    )
    row = pooled["row"].to_numpy().astype(np.int64)
    return Groups(row, pooled["count"].to_numpy(), _options(network, row), key)


def single_moves(network: Network) -> Groups:
    """Every move as a group of its own, as the paper has them."""
    row = np.repeat(np.arange(len(network.count)), network.count)
    return Groups(row, np.ones(len(row), np.int64), _options(network, row), None)


def _options(network: Network, row: Ints) -> csr_array:
    others = network.compatible & ~np.eye(len(network.equipment_names), dtype=bool)
    return csr_array(others)[network.equipment[row]]
