from collections import Counter

import numpy as np
import pytest

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.options import Options
from fairsub_pyomo.search.construction import toward_floor
from fairsub_pyomo.search.posing import pose
from tests.search.many_types import network


def floor_of(instance):
    totals = Counter()
    for origin, destination, count in instance.moves["origin", "destination", "count"].rows():
        totals[origin] -= int(count)
        totals[destination] += int(count)
    return sum(map(abs, totals.values()))


@pytest.mark.parametrize("most", [1, 7, 10**9])
def test_any_plan_is_mended_to_the_floor_where_one_type_replaces_all(most):
    for seed in range(15):
        instance, rng = network(seed, most=most), np.random.default_rng(seed)
        switches = pose(instance.rulebook, Options()).switches
        index = np.sort(rng.choice(len(switches), seed, replace=False))
        index = index[np.unique(switches.group[index], return_index=True)[1]]
        mended = toward_floor(switches, Choice(index, switches.group_count[switches.group[index]]))
        assert switches.room(mended).min() >= 0
        assert switches.standing(mended).imbalance == floor_of(instance)


def test_a_plan_at_the_floor_is_left_alone():
    switches = pose(network(0, most=3).rulebook, Options()).switches
    plan = toward_floor(switches, Choice.empty())
    again = toward_floor(switches, plan)
    assert (again.index.tolist(), again.amount.tolist()) == (
        plan.index.tolist(),
        plan.amount.tolist(),
    )
