"""Price bounds must hold for any prices at all, not only for good ones."""

import numpy as np
import pytest
from scipy.optimize import minimize

from fairsub_pyomo import read_instance, solve
from fairsub_pyomo.candidates.catalogue import Catalogue
from fairsub_pyomo.candidates.groups import pool_moves
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import Goal, Limit, Measure
from fairsub_pyomo.models.leximin import Busiest
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.models.registry import METRICS
from fairsub_pyomo.pricing.bound import Prices, best_gain, fixed_part, reduced_costs
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.relaxation import Relaxation
from tests.brute_force import optimum, random_tiny

EVEN = (1.0, 1.0, 1.0)


def switches_of(tiny):
    instance = tiny.instance()
    return Catalogue(instance.rulebook, pool_moves(instance.rulebook)).build()


@pytest.mark.parametrize("objective", ["efficient", "weighted", "minimax", "gini"])
@pytest.mark.parametrize("seed", range(8))
def test_no_prices_bound_above_the_optimum(seed, objective):
    tiny, rng = random_tiny(seed), np.random.default_rng(seed)
    imbalance, value, _ = optimum(tiny.plans(), objective=objective)
    switches, goal = switches_of(tiny), Goal(Measure(METRICS[objective](), EVEN), imbalance)
    relaxation = Relaxation(switches, goal, switches.sign, rng)
    relaxation.solve(1e-5, lambda: False)
    proof = relaxation.certificate
    assert 0.4 * value - 1 <= proof.bound <= value + 1e-9

    for spread in rng.uniform(0, 0.5, 50):
        cell = proof.prices.cell + rng.normal(0, spread, len(switches.net))
        row = proof.cost.project(proof.prices.row + rng.normal(0, spread, len(proof.prices.row)))
        prices = Prices(cell, row)
        reduced = reduced_costs(switches, proof.cost, prices)
        total = fixed_part(switches, proof.cost, prices)
        total += best_gain(switches.group, switches.group_count, reduced)
        assert total - np.abs(cell).max() * imbalance <= proof.scale * value + 1e-9


@pytest.mark.parametrize("objective", METRICS)
def test_the_burden_cost_is_the_objective_plus_the_penalised_excess(objective):
    metric, rng = METRICS[objective](), np.random.default_rng(0)
    limits = (Limit(Measure(Minimax(), EVEN), 4), Limit(Measure(Efficient(), EVEN), 9))
    cost = burden_cost(Goal(Measure(metric, EVEN), 0, limits), 3, scale=2, penalty=10)
    for burdens in rng.integers(0, 8, (30, 3)):
        excess = np.maximum(burdens - 4, 0).sum() + max(burdens.sum() - 9, 0)
        assert cost.value(burdens) == pytest.approx(2 * metric.value(burdens) + 10 * excess)
        row = cost.project(rng.normal(0, 10, len(cost.offset)))
        priced = cost.constant + cost.marginal(row) @ burdens + row @ cost.offset
        assert priced <= cost.value(burdens) + 1e-9


def test_the_bound_knows_that_burdens_are_whole(data):
    # The relaxation shares 200 changes evenly among seven schedulers, which no plan can.
    found = solve(read_instance(data / "flights-delta"), objective="gini", gap=0).summary
    assert (found.status, found.changes, found.max_burden) == ("optimal", 203, 29)


@pytest.mark.parametrize("seed", range(5))
def test_prices_for_the_largest_burdens_are_the_nearest_allowed(seed):
    rng = np.random.default_rng(seed)
    goal = Goal(Measure(Busiest(3), (1.0,) * 6))
    wanted = rng.normal(seed / 4, 1, 6)
    nearest = minimize(
        lambda prices: ((prices - wanted) ** 2).sum(),
        np.zeros(6),
        bounds=[(0, 1)] * 6,
        tol=1e-14,
        constraints={"type": "eq", "fun": lambda prices: 3 - prices.sum()},
    )
    assert burden_cost(goal, 6, 1.0, 0.0).project(wanted) == pytest.approx(nearest.x, abs=1e-4)
