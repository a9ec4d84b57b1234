"""Linear limits on changes, A·x ≤ b: the one form in which any rule's rows reach the search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack

from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.models.goal import TOLERANCE

_AMPLE = 1e6
"""More slack than this is as good as any, and would only cost precision."""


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

    def headroom(self, slack: Floats) -> Floats:
        """Per row, the least slack from there on in its series: what an entry may use."""
        slack = np.clip(slack, -_AMPLE, _AMPLE)
        lift = self.series * (np.ptp(slack) + 1 if len(slack) else 0)
        return np.minimum.accumulate((slack + lift)[::-1])[::-1] - lift

    def fitting(self, slack: Floats, index: Ints, amount: Ints) -> Bools:
        """Mark changes that can all be added to a plan with this slack, whatever they give back."""
        fits = np.ones(len(index), bool)
        if len(self):
            takes = self.use[index].tocoo()
            taken = np.maximum(takes.data, 0) * amount[takes.row]
            order = np.argsort(takes.col, kind="stable")
            change, row, taken = takes.row[order], takes.col[order], taken[order]
            total, series = np.cumsum(taken), self.series[row]
            total -= (total - taken)[np.searchsorted(series, series)]
            fits[change[(taken > 0) & (total > self.headroom(slack)[row] + TOLERANCE)]] = False
        return fits

    def spelt_out(self, index: Ints, chosen: Ints) -> csr_array:
        """These changes × the chosen rows, which ascend, with every running total written out."""
        if not len(chosen):
            return csr_array((len(index), 0))
        use = self.use[index]
        first = np.searchsorted(chosen, use.indices)
        last = np.searchsorted(self.series[chosen], self.series[use.indices], side="right")
        size = np.maximum(last - first, 0)
        ends = np.concatenate([[0], np.cumsum(size)])
        columns = np.arange(ends[-1]) + np.repeat(first - ends[:-1], size)
        shape = (len(index), len(chosen))
        matrix = csr_array((np.repeat(use.data, size), columns, ends[use.indptr]), shape)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix

    def worst(self, slack: Floats, below: float) -> Ints:
        """The tightest row of each run of neighbours in a series whose slack is below this."""
        (rows,) = np.nonzero(slack < below)
        run = np.cumsum(
            (np.diff(rows, prepend=-2) > 1) | (np.diff(self.series[rows], prepend=-1) > 0)
        )
        order = np.lexsort((slack[rows], run))
        return rows[order[np.diff(run, prepend=0) > 0]]

    def only(self, keep: Bools) -> "Rows":
        """Without the other rows. What they use still counts in the later rows of their series."""
        (kept,) = np.nonzero(keep)
        target: Ints = (np.cumsum(keep) - keep).astype(self.use.indices.dtype)
        counts = np.append(self.series[kept], -1)[target] == self.series
        use, width = self.use, len(kept)
        entries = use.data * counts[use.indices], target[use.indices], use.indptr.copy()
        matrix = csr_array(entries, (use.shape[0], width + 1))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        matrix = csr_array((matrix.data, matrix.indices, matrix.indptr), (use.shape[0], width))
        series = self.series[kept]
        return Rows(matrix, self.most[kept], np.cumsum(np.diff(series, prepend=series[:1]) > 0))
