from collections import Counter
from itertools import groupby

import pytest

from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.rollout.partial import partial_imbalance
from tests.rollout.reference import changes_of, imbalance, random_plan


def top(rows, share, sizes):
    room, done = round(share * 100) * sum(row["count"] for row in rows) // 100, []
    for priority, group in groupby(rows, lambda row: row["priority"]):
        step = list(group)
        if (count := sum(row["count"] for row in step)) > room:
            return done + ([step[0] | {"count": room}] if sizes[priority] == 1 else [])
        done, room = done + step, room - count
    return done


@pytest.mark.parametrize("most", [1, 4])
@pytest.mark.parametrize("seed", range(6))
def test_the_curves_match_the_truncated_plans(seed, most):
    instance, plan = random_plan(seed, most)
    changes = changes_of(instance, plan).sort("priority")
    sizes = Counter(changes["priority"])
    lists = [own.to_dicts() for own in changes.partition_by("scheduler")]
    curves = partial_imbalance(instance.network, plan)
    assert (curves["share"][0], curves["share"][-1]) == (0, 1)
    for share, network, schedulers in curves.rows():
        assert network == imbalance(instance, top(changes.to_dicts(), share, sizes))
        done = [row for own in lists for row in top(own, share, sizes)]
        assert schedulers == imbalance(instance, done)


def test_an_empty_plan_leaves_everything():
    instance, _ = random_plan(0, 1)
    curves = partial_imbalance(instance.network, Plan.empty())
    assert {*curves["network"], *curves["schedulers"]} == {imbalance(instance, [])}
