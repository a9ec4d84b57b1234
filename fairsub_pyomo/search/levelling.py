"""Harmless changes that raise a light burden to its level."""

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.selection import disjoint_rows, within_room
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.models.goal import CHANGES, Goal
from fairsub_pyomo.pricing.levels import best_level

SAMPLE = 150_000
"""The most switches looked at in one round."""


def pad(switches: Switches, goal: Goal, choice: Choice, rng: np.random.Generator) -> Choice:
    """Add changes that leave the imbalance alone, where the goal rewards more even burdens."""
    burdens = switches.totals(CHANGES, choice.index, choice.amount)
    missing = (best_level(goal, burdens, highest=False) - burdens).astype(np.int64)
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
