"""Whole burdens to aim for, from those of a fractional plan."""

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import CHANGES, TOLERANCE, Goal, Standing


def burden_caps(goal: Goal, fractional: Floats, bound: float) -> Floats:
    """The loosest whole caps that are as good as these burdens rounded up."""
    assert goal.objective is not None
    if goal.objective.burden_in != CHANGES:
        return best_level(goal, fractional * (1 + 1e-3), highest=True)
    for noise in (0.5, 0.25, 0.1, 0.0):
        caps = best_level(goal, np.ceil(fractional - noise), highest=True)
        if goal.value(Standing(goal.imbalance, {CHANGES: caps})) >= bound - TOLERANCE:
            break
    return caps


def best_level(goal: Goal, burdens: Floats, highest: bool) -> Floats:
    """Raise the light burdens to the common level that the goal likes best."""
    assert goal.objective is not None
    weights = np.array(goal.objective.weights)
    carried = np.asarray(goal.objective.carried or 0.0) / goal.objective.unit
    levels = np.unique((burdens + carried) / weights)[:: -1 if highest else 1]
    kind, floors = goal.objective.burden_in, np.outer(levels, weights) - carried
    raised = np.maximum(burdens, np.floor(floors + TOLERANCE) if kind == CHANGES else floors)
    return min(raised, key=lambda b: goal.rank(Standing(goal.imbalance, {kind: b})))
