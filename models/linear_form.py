"""A metric as arrays, for pricing and for scoring plans."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack

Vector = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class LinearForm:
    """F(B) = constant + slope·B + Σ_k weight[k] · (ordered sum k of the levels rows·B + offset).

    Row i belongs to the sum `owner[i]`, and the rows of a sum are adjacent. `share` has each sum's
    factors from its largest level to its smallest. In a `floored` sum a negative level counts as
    0, so one with shares of 1, 0, 0, … is a plain maximum.
    """

    constant: float
    slope: Vector
    weight: Vector
    floored: NDArray[np.bool_]
    rows: csr_array
    offset: Vector
    owner: NDArray[np.int64]
    share: Vector

    @cached_property
    def first(self) -> NDArray[np.int64]:
        """Each sum's first row."""
        return np.flatnonzero(np.diff(self.owner, prepend=-1))

    @cached_property
    def plain(self) -> NDArray[np.bool_]:
        """Which sums are plain maxima."""
        return self.floored & (np.bincount(self.owner, self.share, len(self.weight)) == 1)

    @property
    def simple(self) -> bool:
        """Whether there is at most one plain maximum, so that F ≤ c is a short list of rows."""
        return len(self.weight) <= 1 and not self.ranked

    @property
    def ranked(self) -> bool:
        """Whether F sums several of the largest rows, which makes a solver slow."""
        return not self.plain.all()

    @property
    def rising(self) -> bool:
        """Whether F is sure not to fall as a burden rises."""
        return all(each.min(initial=0) >= 0 for each in (self.slope, self.rows.data, self.share))

    @cached_property
    def order_weights(self) -> Vector | None:
        """If F is its constant plus an ordered sum of the burdens themselves, the weights."""
        size, sums, rows = len(self.slope), len(self.weight), self.rows
        if np.ptp(self.slope) or self.offset.any() or np.any(np.bincount(self.owner) != size):
            return None
        if np.any(np.diff(rows.indptr) != 1):
            return None
        factor, column = rows.data.reshape(sums, size), np.sort(rows.indices.reshape(sums, size))
        if np.any(column != np.arange(size)) or np.any(factor != abs(factor[:, :1])):
            return None
        return self.slope + self.weight @ (factor * self.share.reshape(sums, size))

    @cached_property
    def of_one_change(self) -> float:
        """F when the first scheduler has a burden of 1, and the others none."""
        return self.value(np.eye(1, len(self.slope))[0])

    def value(self, burdens: NDArray[Any]) -> float:
        levels = self.rows @ burdens + self.offset
        levels = np.where(self.floored[self.owner], np.maximum(levels, 0), levels)
        levels = levels[np.lexsort((-levels, self.owner))]
        # Summed drop by drop, large shares of both signs do not cancel and lose digits.
        below = np.append(levels[1:], 0.0)[: len(levels)]
        below[self.first - 1] = 0
        sums = self._running_weight @ (levels - below)
        return round(float(self.constant + self.slope @ burdens + sums), 9)

    def slope_at(self, burdens: NDArray[Any]) -> Vector:
        levels = self.rows @ burdens + self.offset
        counted = np.empty(len(levels))
        counted[np.lexsort((-levels, self.owner))] = self.weight[self.owner] * self.share
        counted[self.floored[self.owner] & (levels <= 0)] = 0
        return self.slope + self.rows.T @ counted

    @cached_property
    def _running_weight(self) -> Vector:
        running = np.cumsum(self.share)
        return self.weight[self.owner] * (running - (running - self.share)[self.first][self.owner])

    @cached_property
    def step(self) -> float:
        """At whole burdens every value is a multiple of this. Zero if there is no such number."""
        size, owner = len(self.owner), self.owner
        inner = hstack([self.rows, csr_array(self.offset[:, None])], format="csr")
        inner = csr_array(inner.multiply(self.weight[owner][:, None]))
        members = csr_array((np.ones(size), (owner, np.arange(size))), (len(self.weight), size))
        sums = members @ inner
        # A maximum whose rows sum to at least 0 is always one of those rows. Count its first row
        # with the slope, and the others as differences from it: (B + max(0, B)) / 2 has step 1.
        taken = self.plain & (sums.minimum(0).sum(axis=1) == 0)
        first = csr_array(inner[self.first].multiply(taken[:, None]))
        base = np.append(self.slope, self.constant) + first.sum(axis=0)
        parts = [(inner - first[owner])[self.floored[owner]].data]
        # Any other sum gives each row its last share, and some of them each drop on top.
        for k in np.flatnonzero(~self.floored).tolist():
            share, own = self.share[owner == k], inner[owner == k]
            base += share[-1] * own.sum(axis=0)
            parts.append(np.unique(own.data) * _common_divisor(np.unique(np.diff(share))))
            if np.ptp(share) and not parts[-1].any() and own.data.any():
                return 0.0
        terms = np.unique(np.concatenate([base, *parts]))
        return _common_divisor(terms[np.abs(terms) > 1e-13 * np.abs(inner.data).max(initial=0)])


def _common_divisor(terms: Vector) -> float:
    """The largest number of which all are multiples, or 0 unless they are simple fractions."""
    ratios = []
    for number in terms.tolist():
        ratios.append(Fraction(number).limit_denominator(10_000))
        if not math.isclose(ratios[-1], number, rel_tol=1e-13):
            return 0.0
    scale = math.lcm(*(ratio.denominator for ratio in ratios))
    return math.gcd(*(int(ratio * scale) for ratio in ratios)) / scale
