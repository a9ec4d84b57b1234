"""Whole burdens to aim for, and harmless changes that raise a light burden to its level."""

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.selection import disjoint_rows, within_room
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import CHANGES, TOLERANCE, Goal, Standing

SAMPLE = 150_000


def burden_caps(goal: Goal, fractional: Floats, bound: float) -> Floats:
    """The loosest whole caps that are as good as these burdens rounded up."""
    assert goal.objective is not None
    if goal.objective.burden_in != CHANGES:
        return _best_level(goal, fractional * (1 + 1e-3), highest=True)
    for noise in (0.5, 0.25, 0.1, 0.0):
        caps = _best_level(goal, np.ceil(fractional - noise), highest=True)
        if goal.value(Standing(goal.imbalance, {CHANGES: caps})) >= bound - TOLERANCE:
            break
    return caps


def pad(switches: Switches, goal: Goal, choice: Choice, rng: np.random.Generator) -> Choice:
    """Add changes that leave the imbalance alone, where the goal rewards more even burdens."""
    burdens = switches.totals(CHANGES, choice.index, choice.amount)
    missing = (_best_level(goal, burdens, highest=False) - burdens).astype(np.int64)
    idle = 0
    while missing.any() and idle < 3:
        open_ = (missing > 0)[switches.scheduler] & (switches.room(choice) > 0)[switches.group]
        (pool,) = np.nonzero(open_ & switches.offered if idle == 0 else open_)
        pool = rng.choice(pool, min(SAMPLE, len(pool)), replace=False)
        pool = pool[switches.imbalance_added(choice, pool) <= 0]
        pool = pool[disjoint_rows(switches.effect[pool])]
        slack = switches.rows.slack(choice.index, choice.amount)
        pool = pool[switches.rows.fitting(slack, pool, np.ones(len(pool), np.int64))]
        pool = pool[np.argsort(switches.scheduler[pool], kind="stable")]
        owner = switches.scheduler[pool]
        amount = within_room(owner, np.ones(len(pool), np.int64), missing)
        choice = choice.plus(pool, amount)
        switches.offered[choice.index] = True
        np.subtract.at(missing, owner, amount)
        idle = 0 if amount.any() else idle + 1
    return choice


def _best_level(goal: Goal, burdens: Floats, highest: bool) -> Floats:
    """Raise the light burdens to the common level that the goal likes best."""
    assert goal.objective is not None
    weights = np.array(goal.objective.weights)
    levels = np.unique(burdens / weights)[:: -1 if highest else 1]
    kind, floors = goal.objective.burden_in, np.outer(levels, weights)
    raised = np.maximum(burdens, np.floor(floors + TOLERANCE) if kind == CHANGES else floors)
    return min(raised, key=lambda b: goal.rank(Standing(goal.imbalance, {kind: b})))
