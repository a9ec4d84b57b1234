from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pytest
from pyomo.core import Block, ConcreteModel, Constraint, NonNegativeReals, Objective, Var, value
from pyomo.environ import SolverFactory

from fairsub_pyomo import InputError, Metric
from fairsub_pyomo.models.gini import Gini
from fairsub_pyomo.models.goal import CHANGES, Goal, Measure, Standing
from fairsub_pyomo.models.ordered_rows import comparators, spell_out
from fairsub_pyomo.models.ordered_sum import ordered_sum
from fairsub_pyomo.pricing.burden_cost import burden_cost


def least(declare, at, reach):
    """The least value of the rows when the values are held at `at`, within wider bounds."""
    model = ConcreteModel()
    model.x = Var(range(len(at)), bounds=lambda _, s: (at[s] - reach[s], at[s] + reach[s]))
    model.held = Constraint(range(len(at)), rule=lambda m, s: m.x[s] == at[s])
    model.rows = Block()
    model.objective = Objective(expr=declare(model.rows, list(model.x.values())))
    SolverFactory("highs").solve(model)
    return value(model.objective)


@pytest.mark.parametrize("size", range(1, 12))
def test_the_network_sorts_every_row_of_zeros_and_ones(size):
    rows = np.array(list(product([0, 1], repeat=size)))
    for pair in comparators(size):
        rows[:, pair] = np.sort(rows[:, pair])[:, ::-1]
    assert (np.diff(rows) <= 0).all()


@pytest.mark.parametrize("size", [1, 5, 37])
@pytest.mark.parametrize("shape", ["even", "largest three", "any"])
def test_the_rows_give_the_sorted_values_their_weights(size, shape):
    rng = np.random.default_rng(size)
    at, reach = rng.integers(0, 9, size).tolist(), rng.integers(0, 3, size).tolist()
    weights = {
        "even": np.arange(size, -size, -2.0),
        "largest three": 1.0 * (np.arange(size) < 3),
        "any": np.sort(rng.normal(size=size))[::-1],
    }[shape]
    found = least(lambda block, values: ordered_sum(block, values, weights), at, reach)
    assert found == pytest.approx(np.sort(at)[::-1] @ weights)


def test_a_search_step_is_exact_at_its_plan_and_never_too_low():
    rng, size = np.random.default_rng(0), 30
    here, there = rng.integers(3, 6, size), rng.integers(0, 30, size)
    tangents = Measure(Gini(), (1.0,) * size).around(Standing(0, {CHANGES: here})).tangents
    weights = np.arange(size - 1, -size, -2.0)

    def rough(at):
        return least(lambda b, x: spell_out(b, x, weights, tangents), at.tolist(), [2] * size)

    assert len(tangents) == 3
    assert rough(here) == pytest.approx(np.sort(here)[::-1] @ weights)
    assert rough(there) > np.sort(there)[::-1] @ weights


def test_gini_is_its_pairs_under_weights_and_carried_burdens():
    rng = np.random.default_rng(0)
    own, weights, carried = rng.integers(1, 40, (3, 300)).astype(float)
    pairs = sum(abs(a - b) for a, b in combinations((own + carried) / weights, 2))
    found = Gini(0.3).value(own, weights.tolist(), carried.tolist())
    assert found == pytest.approx(0.7 * own.sum() + 0.3 * pairs)


def test_gini_has_an_entry_per_scheduler_and_an_exact_step():
    measure = Measure(Gini(0.3), (1.0,) * 3000)
    assert (measure.form.rows.nnz, measure.step) == (3000, 0.2)


@dataclass(frozen=True)
class TopTwo(Metric):
    def declare(self, block, burden, total):
        each = range(len(burden))
        block.level = Var(within=NonNegativeReals)
        block.over = Var(each, within=NonNegativeReals)
        block.rows = Constraint(each, rule=lambda b, s: b.over[s] + b.level >= burden[s] - 4)
        return 2 * block.level + sum(block.over.values())


@pytest.mark.parametrize("metric", [Gini(0.5), TopTwo()], ids=repr)
def test_the_dearest_allowed_prices_give_the_value(metric):
    cost = burden_cost(Goal(Measure(metric, (1.0,) * 6)), 6, 1.0, 0.0)
    for burdens in np.random.default_rng(0).integers(0, 8, (20, 6)):
        levels = cost.rows @ burdens + cost.offset
        priced = cost.slope @ burdens + cost.project(1e4 * levels) @ levels
        assert priced == pytest.approx(metric.value(burdens))


def test_the_largest_rows_may_be_written_out_by_hand():
    assert TopTwo().value([9, 1, 6, 5]) == 7
    assert TopTwo().value([9, 1, 2, 3]) == 5


def test_rising_weights_are_refused():
    with pytest.raises(InputError, match="none above the one before"):
        ordered_sum(ConcreteModel(), [1, 2], [0, 1])
