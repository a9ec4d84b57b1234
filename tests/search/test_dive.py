"""Pricing and the dive, with no solver, come near the relaxation's optimum at any size of count."""

import numpy as np
import pytest

from fairsub_pyomo.models.goal import CHANGES, Goal
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.search import dive
from tests.pricing.reference import TOTAL, least_imbalance, least_over, random_switches

COUNTS = {
    "small": lambda rng, size: rng.integers(1, 4, size),
    "tens beside 1e8": lambda rng, size: np.where(rng.random(size) < 0.4, 10**8, 10),
    "1e3 to 1e9": lambda rng, size: (10 ** rng.uniform(3, 9, size)).astype(int),
    "all large": lambda rng, size: rng.integers(10**7, 10**8, size),
}


def never():
    return False


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("counts", COUNTS)
def test_the_bound_and_the_plan_meet_the_optimum(counts, one_way, monkeypatch):
    switches = random_switches(0, lanes=40, counts=COUNTS[counts](np.random.default_rng(0), 40))
    if one_way:
        switches = switches.subset(np.flatnonzero(switches.equipment > 0))
    goal = Goal(TOTAL, least_imbalance(switches))
    optimum = least_over(switches, total=1.0, budget=goal.imbalance + 1e-4)
    relaxation = Relaxation(switches, goal, switches.sign, np.random.default_rng(0))
    relaxation.solve(1e-4, never)
    assert 0.999 * optimum - 1 <= relaxation.certificate.bound <= optimum * (1 + 1e-9) + 0.01

    monkeypatch.setattr(dive, "OPEN_MOVES", 0.5)
    plan = dive.dive(relaxation.work, never).choice
    standing = switches.standing(plan)
    assert switches.room(plan).min() >= 0
    assert standing.imbalance <= goal.imbalance + 4
    assert standing.burdens[CHANGES].sum() <= 1.001 * optimum + 2
