"""Priorities with times, against a replay of every leading part of the list."""

import random
from itertools import permutations

import numpy as np
import pytest

from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.rollout.partial import partial_imbalance
from tests.rollout.reference import changes_of
from tests.rollout.test_partial import top
from tests.rules.stock_by_hand import TYPES, Week


def listed(week, entries, **tables):
    instance = Instance(**week.tables() | tables)
    code = instance.network.equipment_names.index
    plan = Plan(*np.array([(row, code(new), count) for row, new, count in entries]).T)
    return instance, plan, changes_of(instance, plan)


@pytest.mark.parametrize("seed", range(36))
def test_every_leading_part_can_be_run(seed):
    rng, week = random.Random(seed), Week.drawn(seed)
    week.barred = week.cap = None
    week.rows += [row for more in range(seed % 7) for row in Week.drawn(99 * seed + more).rows]
    entries = [
        (k, new, rng.randint(1, row[3]))
        for k, row in enumerate(week.rows)
        if (new := rng.choice(TYPES)) != row[2]
    ]
    instance, plan, changes = listed(week, entries, **({} if week.table else {"stock": None}))
    enough = week.opening() | week.replay(week.plan_of(changes))[1]
    left = week.replay(week.planned())[0]
    for priority in range(1, changes["priority"].max() + 1):
        imbalance, need = week.replay(week.plan_of(changes.filter(changes["priority"] <= priority)))
        assert not need - enough
        assert set(changes.filter(priority=priority)["gain"]) == {left - imbalance}
        left = imbalance

    rows, sizes = (
        changes.sort("priority").to_dicts(),
        dict(changes["priority"].value_counts().rows()),
    )
    curves = partial_imbalance(instance.network, plan, instance.rulebook.timeline)
    for share, network, _ in curves.rows()[::3]:
        done = type(changes)(top(rows, share, sizes), changes.schema)
        imbalance, need = week.replay(week.plan_of(done))
        assert imbalance == network
        assert not need - enough


def test_tail_swaps_stay_apart_and_name_their_suppliers():
    rows, entries = [], []
    for swap, (one, other) in enumerate(permutations(TYPES, 2)):
        for kind, new, spoke in (one, other, "B"), (other, one, "C"):
            for leg, ends in enumerate([("A", spoke), (spoke, "A")]):
                entries.append((len(rows), new, 1))
                rows.append((*ends, kind, 1, 120 * swap + 60 * leg, 120 * swap + 60 * leg + 30))
    changes = listed(Week(rows, 30, False, None, None, None), entries)[2]
    assert changes["priority"].value_counts()["count"].max() <= 4
    assert "supplies a unit for another change" in changes["mends"]
