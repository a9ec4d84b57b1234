"""Moves that the features cannot tell apart, pooled into one example with a frequency label."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Bools, Ints


@dataclass(frozen=True, eq=False)
class Pools:
    features: pl.DataFrame
    """A row per pool."""
    counts: csr_array
    """`[pool, type]`: how many of the pool's moves ran with that type."""
    types: Sequence[str]

    def __len__(self) -> int:
        return self.features.height

    def __getitem__(self, chosen: Bools) -> "Pools":
        return Pools(self.features.filter(chosen), self.counts[np.flatnonzero(chosen)], self.types)

    @property
    def moves(self) -> int:
        return int(self.counts.sum())

    def types_in_use(self) -> pl.Series:
        return pl.Series(self.types).gather(np.unique(self.counts.indices))

    def commonest_type(self) -> Ints:
        entries = self.counts.tocoo()
        order = np.lexsort((-entries.data, entries.row))
        return entries.col[order[self.counts.indptr[:-1]]]


def pool(moves: pl.DataFrame, keys: Sequence[str], types: Sequence[str]) -> tuple[Pools, Ints]:
    """The pools of moves that agree on `keys`, and the pool of each move."""
    leader = moves.with_row_index().select(pl.first("index").over(keys)).to_series().to_numpy()
    leaders, member = np.unique(leader, return_inverse=True)
    label = moves["equipment"].cast(pl.Enum(types)).to_physical().to_numpy()
    counts = csr_array((moves["count"].to_numpy(), (member, label)), (len(leaders), len(types)))
    return Pools(moves.drop("equipment", "count")[leaders], counts, types), member
