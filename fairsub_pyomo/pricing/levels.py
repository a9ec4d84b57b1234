"""Whole burdens to aim for, from those of a fractional plan."""

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import CHANGES, TOLERANCE, Goal, Standing

LEVELS_TRIED = 40
CLEAR_PRICE = 0.1
"""The share of the largest price from which a burden's price is more than noise."""


def burden_caps(goal: Goal, fractional: Floats, marginal: Floats, bound: float) -> Floats:
    """The loosest whole caps that are as good as these burdens rounded up.

    `marginal` has the prices of the burdens. One far below zero marks a burden that cannot rise.
    """
    assert goal.objective is not None
    clear = CLEAR_PRICE * np.abs(marginal).max()
    ceiling = np.where(marginal < -clear, fractional, np.inf)
    if goal.objective.burden_in != CHANGES:
        return best_level(goal, fractional * (1 + 1e-3), ceiling, highest=True)
    # Between burdens that cannot rise and ones that cannot fall, the rest may go either way.
    free = (np.abs(marginal) <= clear) & np.isfinite(ceiling).any()
    for noise in (0.5, 0.25, 0.1, 0.0):
        whole = np.ceil(fractional - np.where(free & (noise == 0.5), 0.9, noise))
        caps = best_level(goal, whole, np.rint(ceiling), highest=True)
        if goal.value(Standing(goal.imbalance, {CHANGES: caps})) >= bound - TOLERANCE:
            break
    return caps


def best_level(goal: Goal, burdens: Floats, ceiling: Floats, highest: bool) -> Floats:
    """Raise the light burdens to the common level that the goal likes best, or their ceiling."""
    assert goal.objective is not None
    weights = np.array(goal.objective.weights)
    carried = np.asarray(goal.objective.carried or 0.0) / goal.objective.unit
    levels = np.unique((burdens + carried) / weights)[:: -1 if highest else 1]
    kind = goal.objective.burden_in

    def raised(place: int) -> Floats:
        floors = np.minimum(levels[place] * weights - carried, ceiling)
        return np.maximum(burdens, np.floor(floors + TOLERANCE) if kind == CHANGES else floors)

    # Among many levels, try a few and look closer around the best.
    low, high = 0, len(levels) - 1
    while True:
        tried = np.unique(np.linspace(low, high, LEVELS_TRIED).round().astype(int)).tolist()
        best = min(tried, key=lambda k: goal.rank(Standing(goal.imbalance, {kind: raised(k)})))
        if len(tried) > high - low:
            return raised(best)
        at = tried.index(best)
        low, high = tried[max(at - 1, 0)], tried[min(at + 1, len(tried) - 1)]
