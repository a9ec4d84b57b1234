from dataclasses import dataclass

import numpy as np
import pytest
from pyomo.core import Constraint, NonNegativeReals, Var

from fairsub_pyomo import InputError
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.gini import Gini
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.models.weighted import Weighted
from tests.brute_force import objective_value

METRICS = [Efficient(), Minimax(), Weighted(0.3), Weighted(1.0), Gini(0.25), Gini(1.0)]


@pytest.mark.parametrize("metric", METRICS, ids=repr)
@pytest.mark.parametrize("schedulers", [1, 2, 4, 7])
def test_the_value_read_from_pyomo_is_the_formula(metric, schedulers):
    step = Measure(metric, (1.0,) * schedulers).step
    for burdens in np.random.default_rng(0).integers(0, 50, (20, schedulers)).tolist():
        expected = objective_value(burdens, metric.name, **metric.parameters)
        assert metric.value(burdens) == pytest.approx(expected)
        assert not step or expected / step == pytest.approx(round(expected / step))


@pytest.mark.parametrize(
    ("metric", "bound", "rounded"),
    [
        (None, 10.2, 12),
        (None, 10.0000001, 10),
        (Weighted(0.5), 3.1, 3.5),
        (Weighted(0.3), 3.11, 3.2),
    ],
)
def test_bounds_round_up_to_a_value_that_a_plan_can_have(metric, bound, rounded):
    assert Goal(metric and Measure(metric, (1.0, 1.0))).round_up(bound) == rounded


@pytest.mark.parametrize(
    ("metric", "schedulers"), [(Weighted(0.5), 1), (Weighted(0.3), 1), (Gini(0.5), 2)]
)
def test_a_blend_that_is_always_whole_has_no_half_steps(metric, schedulers):
    assert Measure(metric, (1.0,) * schedulers).step == 1


@pytest.mark.parametrize(
    ("row", "sign"),
    [
        (lambda y, b: y <= b, 1),
        (lambda y, b: y == b, 1),
        (lambda y, b: y >= b**2, 1),
        (lambda y, b: y >= b, -1),
    ],
)
def test_a_metric_that_prices_cannot_bound_is_refused(row, sign):
    @dataclass(frozen=True)
    class Odd(Metric):
        def declare(self, block, burden, total):
            block.y = Var(within=NonNegativeReals)
            block.row = Constraint(expr=row(block.y, burden[0]))
            return sign * block.y

    with pytest.raises(InputError, match="cannot be priced"):
        Odd().value([1, 2])
