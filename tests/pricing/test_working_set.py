"""Column generation on the working set solves the relaxation over all switches."""

import numpy as np
import pytest

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.pricing.bound import Prices
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.working_set import WorkingSet
from tests.pricing.reference import (
    BUSIEST,
    SCHEDULERS,
    TOTAL,
    least_imbalance,
    least_over,
    random_switches,
)

PENALTY = 3.0


@pytest.fixture
def switches():
    return random_switches(0)


def empty_set(switches, measure=TOTAL):
    cost = burden_cost(Goal(measure), SCHEDULERS, 1.0, 0.0)
    prices = Prices(np.zeros(len(switches.net)), cost.even_prices())
    return WorkingSet(switches, cost, PENALTY, prices, np.random.default_rng(0))


def generate_columns(work):
    """Solve, and return the cost of the burdens and the imbalance."""
    for _ in range(12):
        work.refresh(work.reduced_costs(), slack=0.1)
        work.iterate(75, restarts=2)
    used = np.bincount(work.switches.group[work.index], work.amount, len(work.room))
    assert np.all(used <= work.room + 0.01)
    return work.cost.value(work.current_burden()), np.abs(work.current_net()).sum()


def only(switches, costs):
    """Reduced costs at which every switch but these is dear."""
    reduced = np.ones(len(switches))
    reduced[list(costs)] = list(costs.values())
    return reduced


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("measure", "term"), [(TOTAL, "total"), (BUSIEST, "busiest")])
def test_part_of_the_switches_reaches_the_optimum_over_all(seed, measure, term):
    switches = random_switches(seed)
    work = empty_set(switches, measure)
    cost, imbalance = generate_columns(work)
    optimum = least_over(switches, **{term: 1.0}, penalty=PENALTY)
    assert cost + PENALTY * imbalance == pytest.approx(optimum, abs=0.05)
    assert 0 < len(work.index) < len(switches)


def test_a_budget_holds_the_imbalance_and_the_penalty_is_its_price(switches):
    work = empty_set(switches)
    work.budget = budget = least_imbalance(switches) + 9
    optimum, looser = (least_over(switches, total=1.0, budget=budget + more) for more in (0, 0.1))
    assert generate_columns(work) == pytest.approx((optimum, budget), abs=0.05)
    assert work.penalty == pytest.approx((optimum - looser) / 0.1, abs=0.01)


def test_friction_charges_for_each_step_away_from_the_anchor(switches):
    work, plan = empty_set(switches), Choice(np.array([0, 5, 10]), np.ones(3, np.int64))
    work.set_amounts(plan.index, plan.amount.astype(float))
    work.anchor, work.friction = plan, 1.5
    cost, imbalance = generate_columns(work)
    away = np.abs(work.amount - plan.at(work.index)).sum()
    anchor = plan.at(np.arange(len(switches)))
    optimum = least_over(switches, total=1.0, penalty=PENALTY, anchor=anchor, friction=1.5)
    assert cost + PENALTY * imbalance + 1.5 * away == pytest.approx(optimum, abs=0.05)


def test_refresh_admits_the_most_negative_reduced_cost_at_each_cell(switches):
    work = empty_set(switches)
    # Each is far enough from the next that breaking ties at random cannot swap them.
    reduced = -(1.1 ** np.random.default_rng(0).permutation(len(switches)))
    reduced[::3] = 0.5
    work.refresh(reduced, slack=0.1)
    at_cells = np.where(switches.effect.toarray() != 0, reduced[:, None], 0)
    best = at_cells.argmin(axis=0)[at_cells.min(axis=0) < 0]
    assert work.index.tolist() == sorted(set(best))
    assert not work.amount.any()


def test_refresh_drops_a_switch_only_if_it_is_both_unused_and_dear(switches):
    work = empty_set(switches)
    work.set_amounts(np.array([0, 2, 4, 6]), np.array([0.5, 0.0, 0.0, 0.0]))
    work.anchor = Choice(np.array([6]), np.array([1]))
    work.refresh(only(switches, {2: 0.05}), slack=0.1)
    assert (work.index.tolist(), work.amount.tolist()) == ([0, 2, 6], [0.5, 0, 0])


def test_refresh_keeps_out_banned_switches_and_those_of_full_groups(switches):
    work = empty_set(switches)
    work.set_amounts(np.array([0, 2]), np.array([0.5, 0.5]))
    work.banned = np.isin(np.arange(len(switches)), [0, 4])
    work.room[switches.group[[2, 6]]] = 0
    work.refresh(only(switches, {4: -9, 6: -9, 8: -1}), slack=0.1)
    assert work.index.tolist() == [8]


def test_a_pruned_switch_joins_once_the_others_have_nothing_to_give(switches):
    work = empty_set(switches)
    switches.offered[4] = False
    reduced = only(switches, {4: -9, 8: -1})
    work.refresh(reduced, slack=0.1)
    assert work.index.tolist() == [8]
    work.refresh(reduced, slack=0.1)
    assert work.index.tolist() == [4, 8]
    assert switches.offered[4]


def test_fixing_uses_up_room_and_leaves_the_plan_and_the_original_alone(switches):
    root = empty_set(switches)
    root.set_amounts(np.array([0, 1, 4]), np.array([0.5, 0.25, 1.0]))
    work = root.copy()
    work.fix(np.array([0, 1, 2]), np.array([0.5, 0.25, 0.75]))
    assert work.amount.tolist() == [0, 0, 0.25]
    assert (root.room - work.room)[:4].tolist() == [0.75, 0, 0.75, 0]
    assert work.current_net() == pytest.approx(root.current_net())
    assert work.current_burden() == pytest.approx(root.current_burden())
    assert root.net.tolist() == switches.net.tolist()
    assert root.amount.tolist() == [0.5, 0.25, 1.0]
