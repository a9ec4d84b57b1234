"""A goal's objective and limits as one convex function of the schedulers' burdens."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.models.goal import Goal, Measure


@dataclass(frozen=True, eq=False)
class Maxima:
    """Maxima with the same number of rows. `index` has a line of row numbers for each."""

    index: Ints
    weight: Floats
    top: Ints | None = None
    """If given, each sums that many of its largest rows, and `weight` limits each row's price."""

    def value(self, levels: Floats) -> float:
        if self.top is None:
            return float(self.weight @ levels[self.index].max(axis=1, initial=0))
        sums = np.cumsum(-np.sort(-np.maximum(levels[self.index], 0), axis=1), axis=1)
        return float(self.weight @ sums[np.arange(len(sums)), self.top - 1])


@dataclass(frozen=True, eq=False)
class BurdenCost:
    """constant + slope·B + Σ_k weight_k · max(0, rows[i]·B + offset[i] for i in k).

    B lists the schedulers' burdens, one kind after another. The function is the largest value of
    constant + slope·B + λ·(rows·B + offset) over row prices λ ≥ 0 whose sum within each maximum
    is at most its weight. Any such λ therefore gives a lower bound.
    """

    burden_kinds: list[str]
    constant: float
    slope: Floats
    rows: csr_array
    offset: Floats
    maxima: list[Maxima]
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
            lines = prices[block.index]
            if block.top is not None:
                nearest[block.index] = _capped_simplex(lines, block.weight, block.top)
                continue
            if lines.shape[1] == 1:
                level = lines[:, 0] - block.weight
            elif lines.shape[1] == 2:
                first, second = lines.T
                both = (first + second - block.weight) / 2
                level = np.maximum(np.maximum(first, second) - block.weight, both)
            else:
                tops = np.cumsum(-np.sort(-lines, axis=1), axis=1) - block.weight[:, None]
                level = (tops / np.arange(1, lines.shape[1] + 1)).max(axis=1)
            nearest[block.index] = np.maximum(lines - np.maximum(level, 0)[:, None], 0)
        return nearest

    def even_prices(self) -> Floats:
        """Row prices that favour no scheduler. A lone row is a limit, and starts unpriced."""
        prices = np.zeros(len(self.offset))
        for block in self.maxima:
            if block.index.shape[1] > 1:
                total = block.weight if block.top is None else block.weight * block.top
                prices[block.index] = total[:, None] / block.index.shape[1]
        return prices

    def marginal(self, prices: Floats) -> Floats:
        """The price of one more unit of each burden in B."""
        return self.slope + self.rows.T @ prices


def burden_cost(goal: Goal, schedulers: int, scale: float, penalty: float) -> BurdenCost:
    """`scale` times the objective, plus `penalty` per unit over a limit."""
    kinds = goal.burden_kinds
    width = len(kinds) * schedulers
    constant, slope = 0.0, np.zeros(width)
    rows: list[Floats] = [np.zeros((0, width))]
    offset, sizes, weights, tops = [np.zeros(0)], [], [], []

    def spread(measure: Measure, values: Floats) -> Floats:
        first = kinds.index(measure.burden_in) * schedulers
        wide = np.zeros((*values.shape[:-1], width))
        wide[..., first : first + schedulers] = values
        return wide

    whole = [(goal.objective, scale, 0.0)] if goal.objective else []
    for limit in goal.limits:
        form = limit.measure.form
        if not form.simple:
            # No short list of rows says the same, so the limit gets a fixed multiplier.
            whole.append((limit.measure, penalty / limit.measure.unit, limit.most))
            continue
        factor = form.weight.sum()
        lines = np.vstack([form.slope + factor * form.rows, form.slope])
        levels = np.append(factor * form.offset, 0.0) + form.constant - limit.most
        live = lines.any(axis=1)
        size = np.abs(lines[live]).max(axis=1)
        rows.append(spread(limit.measure, lines[live] / size[:, None]))
        offset.append(levels[live] / size)
        sizes += [1] * len(size)
        weights += [penalty] * len(size)
        tops += [1] * len(size)
    for measure, factor, most in whole:
        form = measure.form
        order = np.argsort(form.owner, kind="stable")
        owners, counts = np.unique(form.owner, return_counts=True)
        constant += factor * (form.constant - most)
        slope += factor * spread(measure, form.slope)
        rows.append(spread(measure, form.rows[order]))
        offset.append(form.offset[order])
        sizes += counts.tolist()
        weights += (factor * form.weight[owners]).tolist()
        tops += np.minimum(form.top[owners], counts).tolist()

    size, weight = np.array(sizes, dtype=np.int64), np.array(weights)
    first = np.cumsum(size) - size
    top, maxima = np.array(tops, dtype=np.int64), []
    for n, summed in sorted(set(zip(sizes, (top > 1).tolist(), strict=True))):
        alike = (size == n) & ((top > 1) == summed)
        index = first[alike][:, None] + np.arange(n)
        maxima.append(Maxima(index, weight[alike], top[alike] if summed else None))
    matrix = csr_array(np.vstack(rows))
    return BurdenCost(kinds, constant, slope, matrix, np.concatenate(offset), maxima, penalty)


def _capped_simplex(lines: Floats, weight: Floats, top: Ints) -> Floats:
    """The nearest lines with each entry from 0 to `weight`, and a sum of at most `top` of those."""
    most, line = weight[:, None], np.arange(len(lines))
    # As a level falls past these points, the sum of the clipped entries above it changes slope.
    points = np.hstack([lines, lines - most])
    order = np.argsort(-points, axis=1, kind="stable")
    points = np.take_along_axis(points, order, axis=1)
    slope = np.cumsum(np.where(order < lines.shape[1], 1, -1), axis=1)[:, :-1]
    sums = np.cumsum(slope * -np.diff(points, axis=1), axis=1)
    at = np.minimum((sums < (weight * top)[:, None]).sum(axis=1), sums.shape[1] - 1)
    level = points[line, at + 1] + (sums[line, at] - weight * top) / np.maximum(slope[line, at], 1)
    return np.clip(lines - np.maximum(level, 0)[:, None], 0, most)
