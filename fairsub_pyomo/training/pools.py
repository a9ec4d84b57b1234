"""Moves that the features cannot tell apart, pooled into one example with a frequency label."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Bools, Ints

_TOTALS_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Pools:
    features: pl.DataFrame
    """A row per pool."""
    counts: csr_array
    """`[pool, type]`: how many of the pool's moves ran with that type."""
    types: Sequence[str]

    def __len__(self) -> int:
        return self.features.height

    def __getitem__(self, chosen: Bools | Ints) -> "Pools":
        rows = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen
        return Pools(self.features[rows], self.counts[rows], self.types)

    @property
    def moves(self) -> int:
        return int(self.counts.sum())

    def types_in_use(self) -> pl.Series:
        return pl.Series(self.types).gather(np.unique(self.counts.indices))

    def counts_of(self, types: Sequence[str]) -> csr_array:
        """The counts with a column for each of `types`, which include all that are in use."""
        column = {name: k for k, name in enumerate(types)}
        columns, ran = np.array([column.get(name, -1) for name in self.types]), self.counts.tocoo()
        return csr_array((ran.data, (ran.row, columns[ran.col])), (len(self), len(types)))

    def lanes(self) -> Ints:
        """A number for each pool's lane, from 0."""
        return _groups(self.features, ["origin", "destination"])[1]

    def units(self) -> Ints:
        """A number for each pool, the same for those that must be held out together.

        Where each row is a lane's total for a type, the lane's other rows tell which types it is
        not. So if a type hardly ever recurs on a lane, the unit is the lane.
        """
        lane, entries = self.lanes(), self.counts.tocoo()
        pairs = pl.Series(lane[entries.row] * len(self.types) + entries.col).n_unique()
        return lane if pairs > _TOTALS_SHARE * entries.nnz else np.arange(len(self))

    def commonest_type(self, unit: Ints) -> Ints:
        """For each unit."""
        ran = self.counts.tocoo()
        counts = csr_array((ran.data, (unit[ran.row], ran.col)))
        entries = counts.tocoo()
        order = np.lexsort((-entries.data, entries.row))
        return entries.col[order[counts.indptr[:-1]]]


def pool(moves: pl.DataFrame, keys: Sequence[str], types: Sequence[str]) -> tuple[Pools, Ints]:
    """The pools of moves that agree on `keys`, and the pool of each move."""
    leaders, member = _groups(moves, keys)
    label = moves["equipment"].cast(pl.Enum(types)).to_physical().to_numpy()
    counts = csr_array((moves["count"].to_numpy(), (member, label)), (len(leaders), len(types)))
    return Pools(moves.drop("equipment", "count")[leaders], counts, types), member


def sample(rows: Ints, most: int, rng: np.random.Generator) -> Ints:
    """At most `most` of the rows, in their order."""
    return rows if len(rows) <= most else np.sort(rng.choice(rows, most, replace=False))


def _groups(table: pl.DataFrame, keys: Sequence[str]) -> tuple[Ints, Ints]:
    """The first row of each group that agrees on `keys`, and each row's group."""
    leader = table.with_row_index().select(pl.first("index").over(keys)).to_series().to_numpy()
    leads = leader == np.arange(len(leader))
    return np.flatnonzero(leads), (leads.cumsum() - 1)[leader]
