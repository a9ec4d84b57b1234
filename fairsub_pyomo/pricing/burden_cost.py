"""A goal's objective and limits as one convex function of the schedulers' burdens."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.models.linear_form import LinearForm

LONGEST_LIMIT = 1_000_000
"""The most entries with which a limit is spelt out as rows."""


@dataclass(frozen=True, eq=False)
class Maxima:
    """Maxima with the same number of rows. `index` has a line of row numbers for each."""

    index: Ints
    weight: Floats

    def value(self, levels: Floats) -> float:
        return float(self.weight @ levels[self.index].max(axis=1, initial=0))

    def project(self, lines: Floats) -> Floats:
        """The prices of a maximum are not negative, and sum to at most its weight."""
        if lines.shape[1] == 1:
            level = lines[:, 0] - self.weight
        elif lines.shape[1] == 2:
            first, second = lines.T
            both = (first + second - self.weight) / 2
            level = np.maximum(np.maximum(first, second) - self.weight, both)
        else:
            tops = np.cumsum(-np.sort(-lines, axis=1), axis=1) - self.weight[:, None]
            level = (tops / np.arange(1, lines.shape[1] + 1)).max(axis=1)
        return np.maximum(lines - np.maximum(level, 0)[:, None], 0)

    def even(self) -> Floats:
        """A lone row is a limit, and starts unpriced."""
        size = self.index.shape[1]
        return self.weight[:, None] / size * (size > 1)


@dataclass(frozen=True, eq=False)
class OrderedSum:
    """Rows weighed in order of their levels. `index` is one line of row numbers."""

    index: Ints
    weights: Floats
    floored: bool

    def value(self, levels: Floats) -> float:
        own = np.sort(levels[self.index[0]])[::-1]
        return float(self.weights @ (np.maximum(own, 0) if self.floored else own))

    def project(self, lines: Floats) -> Floats:
        """The prices are mixtures of the weights in any order, or if floored from 0 up to that."""
        from scipy.optimize import isotonic_regression  # Slow to load.

        wanted = np.maximum(lines[0], 0) if self.floored else lines[0]
        order = np.argsort(wanted)
        excess = np.empty(len(order))
        excess[order] = isotonic_regression(wanted[order] - self.weights[::-1]).x
        return (wanted - (np.maximum(excess, 0) if self.floored else excess))[None]

    def even(self) -> Floats:
        return self.weights.mean(keepdims=True)


@dataclass(frozen=True, eq=False)
class BurdenCost:
    """constant + slope·B + maxima and ordered sums of the levels rows·B + offset.

    B lists the schedulers' burdens, one kind after another. The function is the largest value of
    constant + slope·B + λ·(rows·B + offset) over the row prices λ that each of `maxima` allows.
    Any such λ therefore gives a lower bound.
    """

    burden_kinds: list[str]
    constant: float
    slope: Floats
    rows: csr_array
    offset: Floats
    maxima: list[Maxima | OrderedSum]
    limit_price: float = 0.0
    """What a unit over a limit costs."""

    def value(self, burden: Floats) -> float:
        levels = self.rows @ burden + self.offset
        tops = sum(block.value(levels) for block in self.maxima)
        return float(self.constant + self.slope @ burden + tops)

    def project(self, prices: Floats) -> Floats:
        """The nearest row prices that are allowed."""
        nearest = np.empty_like(prices)
        for block in self.maxima:
            nearest[block.index] = block.project(prices[block.index])
        return nearest

    def even_prices(self) -> Floats:
        """Row prices that favour no scheduler."""
        prices = np.zeros(len(self.offset))
        for block in self.maxima:
            prices[block.index] = block.even()
        return prices

    def marginal(self, prices: Floats) -> Floats:
        """The price of one more unit of each burden in B."""
        return self.slope + self.rows.T @ prices

    def charged(self, kind: str, prices: Floats) -> "BurdenCost":
        """With each scheduler's burden of this kind dearer by its price."""
        cost, first = self._including(kind, len(prices))
        slope = cost.slope.copy()
        slope[first : first + len(prices)] += prices
        return replace(cost, slope=slope)

    def pinned(self, kind: str, burdens: Floats) -> "BurdenCost":
        """With limits that keep the burdens of this kind from rising or falling from these."""
        cost, first = self._including(kind, len(burdens))
        own = eye_array(len(burdens), len(cost.slope), k=first)
        lines = len(cost.offset) + np.arange(2 * len(burdens))
        return replace(
            cost,
            rows=csr_array(vstack([cost.rows, own, -own])),
            offset=np.concatenate([cost.offset, -burdens, burdens]),
            maxima=[*cost.maxima, Maxima(lines[:, None], np.full(len(lines), cost.limit_price))],
        )

    def _including(self, kind: str, schedulers: int) -> tuple["BurdenCost", int]:
        """The same function of a B that has this kind of burden, and where that starts in B."""
        if kind in self.burden_kinds:
            return self, self.burden_kinds.index(kind) * schedulers
        rows = hstack([self.rows, csr_array((len(self.offset), schedulers))], format="csr")
        kinds, slope = [*self.burden_kinds, kind], np.append(self.slope, np.zeros(schedulers))
        return replace(self, burden_kinds=kinds, slope=slope, rows=rows), len(self.slope)


def burden_cost(goal: Goal, schedulers: int, scale: float, penalty: float) -> BurdenCost:
    """`scale` times the objective, plus `penalty` per unit over a limit."""
    kinds = goal.burden_kinds
    width = len(kinds) * schedulers
    constant, slope = 0.0, np.zeros(width)
    rows, ordered = [csr_array((0, width))], []
    offset: list[Floats] = [np.zeros(0)]
    starts: list[Ints] = [np.zeros(0, np.int64)]
    sizes: list[Ints] = [np.zeros(0, np.int64)]
    weights: list[Floats] = [np.zeros(0)]

    def add_rows(measure: Measure, lines: csr_array, levels: Floats) -> int:
        """Returns the number of the first."""
        columns = lines.indices + kinds.index(measure.burden_in) * schedulers
        rows.append(csr_array((lines.data, columns, lines.indptr), (len(levels), width)))
        offset.append(levels)
        return sum(map(len, offset[:-1]))

    whole = [(goal.objective, scale, 0.0)] if goal.objective else []
    for limit in goal.limits:
        form = limit.measure.form
        if not form.simple or len(form.offset) * np.count_nonzero(form.slope) > LONGEST_LIMIT:
            # No short list of rows says the same, so the limit gets a fixed multiplier.
            whole.append((limit.measure, penalty / limit.measure.unit, limit.most))
            continue
        lines, levels = _limit_rows(form, limit.most)
        starts.append(add_rows(limit.measure, lines, levels) + np.arange(len(levels)))
        sizes.append(np.ones(len(levels), np.int64))
        weights.append(np.full(len(levels), penalty))
    for measure, factor, most in whole:
        form, column = measure.form, kinds.index(measure.burden_in) * schedulers
        constant += factor * (form.constant - most)
        slope[column : column + schedulers] += factor * form.slope
        first, counts = add_rows(measure, form.rows, form.offset), np.bincount(form.owner)
        starts.append(first + form.first[form.plain])
        sizes.append(counts[form.plain])
        weights.append(factor * form.weight[form.plain])
        for k in np.flatnonzero(~form.plain).tolist():
            own = form.first[k] + np.arange(counts[k])
            shares = factor * form.weight[k] * form.share[own]
            ordered.append(OrderedSum(first + own[None], shares, bool(form.floored[k])))

    start, size, weight = np.concatenate(starts), np.concatenate(sizes), np.concatenate(weights)
    maxima = [
        Maxima(start[size == n][:, None] + np.arange(n), weight[size == n]) for n in np.unique(size)
    ]
    matrix, levels = csr_array(vstack(rows)), np.concatenate(offset)
    return BurdenCost(kinds, constant, slope, matrix, levels, [*maxima, *ordered], penalty)


def _limit_rows(form: LinearForm, most: float) -> tuple[csr_array, Floats]:
    """F ≤ `most` as rows·B + offset ≤ 0, each with a largest coefficient of 1."""
    factor = form.weight.sum()
    levels = np.append(factor * form.offset, 0.0) + form.constant - most
    slopes = csr_array(form.slope[None])[np.zeros(len(levels), np.int64)]
    lines = csr_array(slopes + vstack([factor * form.rows, csr_array((1, len(form.slope)))]))
    size = abs(lines).max(axis=1).toarray().ravel()
    live = size > 0
    return csr_array(lines[live].multiply(1 / size[live, None])), levels[live] / size[live]
