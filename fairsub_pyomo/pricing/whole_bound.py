"""Raising a bound by the fact that burdens are whole, where only their order counts.

Think of burdens as layers, each of which gives one change to the k busiest schedulers. A layer
adds the first k order weights to the objective, and at most the k highest prices to a
certificate's cut. The cheapest whole numbers of layers that meet the cut are a knapsack.
"""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import CHANGES, Goal
from fairsub_pyomo.pricing.bound import Certificate

MOST_ARCS = 300_000
"""The largest graph of remainders that is searched."""


def whole_bound(goal: Goal, proof: Certificate) -> float:
    """What the cut of any certificate at the goal's imbalance proves, or else −∞."""
    measure = goal.objective
    if measure is None or goal.burden_kinds != [CHANGES] or not goal.step:
        return -np.inf
    weights = measure.form.order_weights
    if weights is None or not np.isfinite(proof.bound):
        return -np.inf
    cost = np.rint(np.cumsum(weights) / goal.step)
    prices, least = proof.cut()
    cover = np.cumsum(np.sort(prices)[::-1])
    if cost.min() <= 0 or cover.max() <= 0 or least <= 0:
        return -np.inf
    return round(measure.form.constant + least_cost(cost, cover, least) * goal.step, 9)


def least_cost(cost: Floats, cover: Floats, least: float) -> float:
    """A lower bound on cost·y over whole y ≥ 0 with cover·y ≥ least. Costs are whole.

    The item of the best value may be taken any number of times, so only the remainder of the
    others' cost matters. A shortest path finds how little is lost to reach each (Gomory 1965).
    """
    from scipy.sparse.csgraph import dijkstra  # Slow to load.

    best = np.argmax(cover / cost)
    size, rate = int(cost[best]), cost[best] / cover[best]
    fractional, loss = least * rate * (1 - 1e-12), np.maximum(cost - rate * cover, 0)
    enough = size * np.ceil(fractional / size)
    (useful,) = np.nonzero((loss < enough - fractional) & (cost < enough) & (cost % size > 0))
    useful = useful[np.argsort(loss[useful])]
    useful = useful[np.unique(cost[useful] % size, return_index=True)[1]]
    if not len(useful):
        return float(enough)
    if size * len(useful) > MOST_ARCS:
        return float(np.ceil(fractional))
    remainder = np.arange(size)
    ends = (remainder[:, None] + cost[useful] % size).astype(np.int32).ravel() % size
    starts = len(useful) * np.arange(size + 1, dtype=np.int32)
    lost = dijkstra(csr_array((np.tile(loss[useful], size), ends, starts), (size, size)), indices=0)
    return float((remainder + size * np.ceil((fractional + lost - remainder) / size)).min())
