"""Linear limits on changes, A·x ≤ b: the one form in which any rule's rows reach the search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack

from fairsub_pyomo.core.network import Floats, Ints

TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Rows:
    """Row k says Σ_j use[j, k]·x_j ≤ most[k], where x_j counts the moves that make change j.

    Neighbouring rows with the same number in `series` are running totals: each also counts all
    that the rows before it use. A limit that holds at every hour so needs one entry per change,
    and not one for every later hour. A plain row is a series of its own.
    """

    use: csr_array
    """A line per change, and a column per row."""
    most: Floats
    series: Ints
    """Per row. Ascends from 0 without gaps."""

    @classmethod
    def plain(cls, use: csr_array, most: Floats) -> "Rows":
        return cls(csr_array(use, dtype=float), np.asarray(most, float), np.arange(len(most)))

    @classmethod
    def none(cls, changes: int) -> "Rows":
        return cls.plain(csr_array((changes, 0)), np.zeros(0))

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        """The rows of all these parts, which speak of the same changes."""
        shifts = np.cumsum([0, *(len(part.starts) for part in parts)])
        return cls(
            hstack([part.use for part in parts], format="csr") if parts[1:] else parts[0].use,
            np.concatenate([part.most for part in parts]),
            np.concatenate([part.series + n for part, n in zip(parts, shifts, strict=False)]),
        )

    def __len__(self) -> int:
        return len(self.most)

    @cached_property
    def starts(self) -> Ints:
        """The first row of each series."""
        return np.flatnonzero(np.diff(self.series, prepend=-1))

    def of(self, index: Ints | slice) -> "Rows":
        """The same rows, for these changes alone."""
        return replace(self, use=self.use[index])

    def running(self, values: Floats) -> Floats:
        """Per row, the sum of the values up to it in its series."""
        total = np.cumsum(values)
        return total - (total - values)[self.starts][self.series]

    def slack(self, index: Ints, amount: Ints | Floats) -> Floats:
        """What each row has left when these changes are made. Negative where it is broken."""
        if not len(self):
            return self.most
        return self.most - self.running(self.use[index].T @ amount)

    def excess(self, index: Ints, amount: Ints | Floats) -> Floats:
        """Per series, by how much these changes break its worst row, or 0."""
        if not len(self):
            return self.most
        worst = -np.minimum.reduceat(self.slack(index, amount), self.starts)
        return np.where(worst > TOLERANCE, worst, 0.0)

    def onward(self, values: Floats) -> Floats:
        """Per row, the sum of the values from it to the end of its series."""
        return np.bincount(self.series, values)[self.series] - self.running(values) + values

    def charge(self, prices: Floats) -> Floats:
        """What each change pays at these prices per row."""
        return self.use @ self.onward(prices)
