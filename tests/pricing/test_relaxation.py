"""The Lagrangian bound meets the relaxation's optimum, and no prices take it higher."""

from dataclasses import replace

import numpy as np
import pytest

from fairsub_pyomo.models.goal import Goal, Limit
from fairsub_pyomo.pricing.bound import Prices, best_gain, fixed_part, reduced_costs
from fairsub_pyomo.pricing.polishing import polished
from fairsub_pyomo.pricing.relaxation import Relaxation
from tests.pricing.reference import BUSIEST, TOTAL, least_imbalance, least_over, random_switches

MEASURES = pytest.mark.parametrize(("measure", "term"), [(TOTAL, "total"), (BUSIEST, "busiest")])


def relax(switches, goal):
    return Relaxation(switches, goal, switches.sign, np.random.default_rng(0))


def never():
    return False


@MEASURES
@pytest.mark.parametrize("seed", range(2))
def test_the_bound_rounds_up_to_the_optimum_of_the_relaxation(seed, measure, term):
    switches = random_switches(seed)
    goal = Goal(measure, least_imbalance(switches))
    relaxation = relax(switches, goal)
    relaxation.solve(1e-5, never)
    optimum = least_over(switches, **{term: 1.0}, budget=goal.imbalance)
    assert relaxation.settled
    assert relaxation.certificate.bound <= optimum + 1e-7
    assert goal.round_up(relaxation.certificate.bound) == goal.round_up(optimum)


@MEASURES
def test_the_bound_is_valid_at_arbitrary_prices(measure, term):
    switches, rng = random_switches(0), np.random.default_rng(0)
    goal = Goal(measure, least_imbalance(switches) + 4)
    optimum = least_over(switches, **{term: 1.0}, budget=goal.imbalance)
    relaxation = relax(switches, goal)
    relaxation.allow_slack(switches.sign)
    relaxation.solve(1e-5, never)
    work, good = relaxation.work, relaxation.certificate.prices
    for spread in np.geomspace(1e-3, 10, 60):
        row = work.cost.project(good.row + rng.normal(0, spread, len(good.row)))
        work.prices = Prices(good.cell + rng.normal(0, spread, len(good.cell)), row)
        relaxation.solve(0, stopped=lambda: True)
    assert optimum - 1 < relaxation.certificate.bound <= optimum + 1e-7


@pytest.mark.parametrize("insist", [True, False])
def test_a_penalty_too_low_is_raised_only_if_we_insist(insist):
    switches = random_switches(0)
    relaxation = relax(switches, Goal(TOTAL, least_imbalance(switches)))
    work = relaxation.work
    work.penalty, work.prices = 0.1, Prices(0.1 * switches.sign, work.prices.row)
    relaxation.solve(1e-5, never, insist=insist)
    assert relaxation.settled == insist
    assert (work.penalty > 0.1) == insist
    assert (relaxation.excess_imbalance < 0.4) == insist


def test_a_broken_limit_is_stiffened_until_it_holds():
    switches = random_switches(0)
    imbalance = least_imbalance(switches)
    cap = least_over(switches, total=1.0, budget=imbalance) / 2
    relaxation = relax(switches, Goal(None, 0, (Limit(TOTAL, cap),)))
    first = relaxation.limit_penalty
    relaxation.solve(0, never)
    assert relaxation.limit_penalty > first
    assert relaxation.work.current_burden().sum() < cap + 0.5


def test_polishing_wins_back_most_of_what_small_errors_in_prices_cost_the_bound():
    switches = random_switches(0, lanes=60, counts=np.arange(60) % 3 + np.tile([1, 200], 30))
    switches = replace(switches, group_count=100 * switches.group_count)
    relaxation = relax(switches, Goal(TOTAL, least_imbalance(switches)))
    relaxation.solve(1e-5, never)
    work, best = relaxation.work, relaxation.certificate.bound

    def loss(prices):
        reduced = reduced_costs(switches, work.cost, prices)
        gain = best_gain(switches.group, switches.group_count, reduced)
        held = work.penalty * relaxation.goal.imbalance
        return best - (fixed_part(switches, work.cost, prices) + gain - held)

    error = np.random.default_rng(0).normal(0, 1e-3, len(switches.net))
    cell = np.clip(work.prices.cell + error, -work.penalty, work.penalty)
    work.prices = replace(work.prices, cell=cell)
    assert loss(polished(work, work.reduced_costs())) < loss(work.prices) / 5
