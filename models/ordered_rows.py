"""The rows from which a solver gets an ordered sum. Three forms suit different sizes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.core import Constraint, ConstraintList, NonNegativeReals, Set, Var, VarList, quicksum
from pyomo.repn import generate_standard_repn

Vector = NDArray[np.float64]

FEW_VALUES = 12
"""The most values for which a row per pair is no burden to a solver."""


def spell_out(
    block: Any, values: Sequence[Any], weights: Vector, tangents: Sequence[int] = ()
) -> Any:
    """Add rows to `block`, and return an expression whose least value is the ordered sum.

    With `tangents`, fewer rows give a function that is nowhere below the sum. It equals the sum
    wherever the sorted values drop only after these places, which count from 0.
    """
    size, drops = len(values), -np.diff(weights)
    if 1 < size <= FEW_VALUES and np.ptp(drops) == 0 < drops[0]:
        return _pairs(block, values, weights)
    counts = np.flatnonzero(drops).astype(np.float64) + 1
    drops = drops[drops > 0]
    if 0 < len(tangents) < len(drops):
        counts, drops = _envelope(weights, tangents)
    low, high = np.array([value_range(value) for value in values]).T
    if len(drops) <= np.log2(size) ** 2 / 2 + 1:
        sums = _largest(block, values, low, high, counts)
        return float(weights[-1]) * quicksum(values) + _dot(drops, sums)
    return _dot(weights, _sorted(block, values, low, high))


def value_range(value: Any) -> tuple[float, float]:
    """The least and the most that a linear expression can be within its variables' bounds."""
    terms = generate_standard_repn(value, quadratic=False)
    low = high = float(terms.constant)
    for factor, variable in zip(terms.linear_coefs, terms.linear_vars, strict=True):
        least, most = variable.bounds[:: 1 if factor > 0 else -1]
        low += -np.inf if least is None else factor * least
        high += np.inf if most is None else factor * most
    return low, high


def _dot(factors: Vector, values: Sequence[Any]) -> Any:
    return quicksum(f * value for f, value in zip(factors.tolist(), values, strict=True))


def _pairs(block: Any, values: Sequence[Any], weights: Vector) -> Any:
    """Evenly spaced weights sum the differences: D_st ≥ ±(B_s − B_t) for s < t (B.6, B.7)."""
    block.pairs = Set(initialize=list(combinations(range(len(values)), 2)), dimen=2)
    block.difference = Var(block.pairs, within=NonNegativeReals)
    block.covers = Constraint(
        block.pairs,
        [1, -1],
        rule=lambda b, s, t, sign: b.difference[s, t] >= sign * (values[s] - values[t]),
    )
    spacing, mean = float(weights[0] - weights[1]), float(weights.mean())
    return mean * quicksum(values) + spacing / 2 * quicksum(block.difference.values())


def _envelope(weights: Vector, tangents: Sequence[int]) -> tuple[Vector, Vector]:
    """Where tangents to the running total of the weights cross, and how far their slope drops."""
    places = np.union1d(tangents, [0, len(weights) - 1]).clip(0, len(weights) - 1)
    places = places[np.diff(weights[places], prepend=np.inf) < 0]
    height = np.cumsum(weights)[places] - (places + 1) * weights[places]
    drops = -np.diff(weights[places])
    return np.diff(height) / drops, drops


def _largest(
    block: Any, values: Sequence[Any], low: Vector, high: Vector, counts: Vector
) -> list[Any]:
    """For each k in `counts`, the sum of the k largest: k·L + Σ_s O_s, with O_s ≥ B_s − L.

    Values that cannot vary share their rows, and those that cannot reach L have none.
    """
    block.level, block.over = VarList(), VarList(domain=NonNegativeReals)
    block.covers = ConstraintList()
    fixed = Counter(low[low == high].tolist())
    terms = [(values[s], 1, high[s]) for s in np.flatnonzero(low < high).tolist()]
    terms += [(value, times, value) for value, times in fixed.items()]
    floors, sums = np.sort(low)[::-1], []
    for count in counts.tolist():
        floor = float(floors[min(int(count), len(floors) - 1)])
        level, parts = block.level.add(), []
        level.setlb(floor)
        for value, times, most in terms:
            if most >= floor:
                over = block.over.add()
                block.covers.add(over + level >= value)
                parts.append(times * over)
        sums.append(count * level + quicksum(parts))
    return sums


def _sorted(block: Any, values: Sequence[Any], low: Vector, high: Vector) -> list[Any]:
    """The values, largest first, through a sorting network (Goemans 2015).

    A comparator keeps the sum of its two values, and puts at least the larger first. To put more
    there never pays. One whose outcome the bounds settle needs no rows.
    """
    block.place, block.compares = VarList(), ConstraintList()
    order = np.argsort(-low, kind="stable").tolist()
    wires = [(values[s], float(low[s]), float(high[s])) for s in order]
    for first, second in comparators(len(wires)):
        (one, one_low, one_high), (other, other_low, other_high) = wires[first], wires[second]
        if one_low >= other_high:
            continue
        if other_low >= one_high:
            wires[first], wires[second] = wires[second], wires[first]
            continue
        larger, smaller = block.place.add(), block.place.add()
        least, most = sorted((one_low, other_low)), sorted((one_high, other_high))
        # A later comparator may be left out on the strength of these bounds, so they must hold.
        larger.bounds, smaller.bounds = (least[1], most[1]), (least[0], most[0])
        block.compares.add(larger + smaller == one + other)
        block.compares.add(larger >= one)
        block.compares.add(larger >= other)
        wires[first], wires[second] = (larger, least[1], most[1]), (smaller, least[0], most[0])
    return [value for value, _, _ in wires]


def comparators(size: int) -> Iterator[tuple[int, int]]:
    """Batcher's merge exchange, which sorts with about n·log²(n)/4 comparisons."""
    half = 1 << (size - 1).bit_length() >> 1
    stride = half
    while stride:
        reach, residue, distance = half, 0, stride
        while distance:
            yield from ((k, k + distance) for k in range(size - distance) if k & stride == residue)
            reach, residue, distance = reach >> 1, stride, reach - stride
        stride >>= 1
