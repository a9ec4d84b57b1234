"""Harmless changes that raise a light burden to its level."""

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.selection import disjoint_rows, within_room
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.goal import CHANGES, Goal
from fairsub_pyomo.pricing.levels import best_level
from fairsub_pyomo.search.cancelling_pairs import add_pairs

SAMPLE = 150_000
"""The most switches looked at in one round."""
ROUNDS = 200
"""The most rounds for one level. A round takes switches that share no cell."""
FEW = 0.01
"""Once a round finds only this share of the changes wanted, pairs are the quicker way."""
LEVELS = 3
"""The most levels tried."""


def pad(switches: Switches, goal: Goal, choice: Choice, rng: np.random.Generator) -> Choice:
    """Add changes that leave the imbalance alone, where the goal rewards more even burdens.

    If some burdens cannot reach the level, a lower one may be better, and is tried too.
    """
    assert goal.objective is not None
    if goal.objective.form.rising:
        return choice
    burdens = switches.totals(CHANGES, choice.index, choice.amount)
    owner = np.full(len(switches.group_count), switches.schedulers)
    owner[switches.group] = switches.scheduler
    ceiling = burdens + np.bincount(owner, switches.room(choice), switches.schedulers + 1)[:-1]
    plans, reached = [choice], burdens
    for _ in range(LEVELS):
        level = best_level(goal, burdens, ceiling, highest=False)
        if np.array_equal(level, reached):
            break
        missing = (level - burdens).astype(np.int64)
        plan = _add_singly(switches, choice, missing, rng, least=FEW * missing.sum())
        plans.append(_add_singly(switches, add_pairs(switches, plan, missing, rng), missing, rng))
        reached = switches.totals(CHANGES, plans[-1].index, plans[-1].amount)
        ceiling = np.where(reached < level, reached, ceiling)
    return min(plans, key=lambda plan: goal.rank(switches.standing(plan)))


def _add_singly(
    switches: Switches, choice: Choice, missing: Ints, rng: np.random.Generator, least: float = 0.0
) -> Choice:
    """Add harmless changes and take them off `missing`, while a round finds more than `least`."""
    idle = 0
    for _ in range(ROUNDS):
        if not missing.any() or idle >= 3:
            break
        room = switches.room(choice)
        open_ = (missing > 0)[switches.scheduler] & (room > 0)[switches.group]
        (pool,) = np.nonzero(open_ & switches.offered if idle == 0 else open_)
        pool = rng.choice(pool, min(SAMPLE, len(pool)), replace=False)
        most = np.minimum(room[switches.group[pool]], missing[switches.scheduler[pool]])
        amount = _harmless(switches, choice, pool, most)
        order = np.argsort(-amount, kind="stable")[: np.count_nonzero(amount)]
        order = order[disjoint_rows(switches.effect[pool[order]])]
        slack = switches.rows.slack(choice.index, choice.amount)
        if idle and len(slack):
            amount = np.minimum(amount, 1)
        order = order[switches.rows.fitting(slack, pool[order], amount[order])]
        order = order[np.argsort(switches.scheduler[pool[order]], kind="stable")]
        owner = switches.scheduler[pool[order]]
        amount = within_room(owner, amount[order], missing)
        choice = choice.plus(pool[order], amount)
        switches.offered[choice.index] = True
        np.subtract.at(missing, owner, amount)
        idle = 0 if amount.sum() > least else idle + 1
    return choice


def _harmless(switches: Switches, choice: Choice, pool: Ints, most: Ints) -> Ints:
    """For each switch, the largest power of two up to `most` that adds no imbalance, or 0."""
    amount, trying, lot = np.zeros(len(pool), np.int64), np.arange(len(pool)), 1
    while len(trying := trying[most[trying] >= lot]):
        trying = trying[switches.imbalance_added(choice, pool[trying], lot) <= 0]
        amount[trying], lot = lot, 2 * lot
    return amount
