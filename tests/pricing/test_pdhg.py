"""PDHG reaches the optimum that `linprog` finds, with each kind of row."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.pdhg import Pdhg, Saddle
from tests.pricing.reference import BUSIEST, SCHEDULERS, TOTAL, least, one_hot

VARIABLES, CELLS = 18, 7
CASES = {
    "boxed rows": {},
    "group rows": {"groups": 6},
    "burden maxima": {"measure": BUSIEST},
    "imbalance budget": {"within_budget": True},
    "friction": {"friction": 0.7},
    "all at once": {"groups": 6, "measure": BUSIEST, "within_budget": True, "friction": 0.2},
}


def random_problem(seed, groups=0, measure=TOTAL, within_budget=False, friction=0.0):
    """A saddle problem, and the same one as the arguments of `least`."""
    rng = np.random.default_rng(seed)
    upper = rng.integers(1, 4, VARIABLES).astype(float)
    terms = {
        "upper": upper,
        "burden": one_hot(np.arange(VARIABLES) % SCHEDULERS, SCHEDULERS),
        "effect": rng.integers(-1, 2, (CELLS, VARIABLES)).astype(float),
        "net": rng.integers(-9, 10, CELLS).astype(float),
        "members": one_hot(np.arange(VARIABLES) // 3, 6)[:groups],
        "room": np.ones(groups),
        "anchor": rng.integers(0, 2, VARIABLES).astype(float),
        "friction": friction,
    }
    if within_budget:
        lowest = least(**terms | {"friction": 0.0}, penalty=1.0)
        terms["budget"], box = (lowest + np.abs(terms["net"]).sum()) / 2, 1000.0
    else:
        terms["penalty"] = box = 3.0
    terms["total" if measure is TOTAL else "busiest"] = 1.0
    saddle = Saddle(
        columns=csr_array(np.vstack([terms["effect"], terms["members"], terms["burden"]]).T),
        constant=np.concatenate([terms["net"], -terms["room"], np.zeros(SCHEDULERS)]),
        upper=upper,
        low=np.append(np.full(CELLS, -box), np.zeros(groups)),
        high=np.append(np.full(CELLS, box), np.full(groups, np.inf)),
        cost=burden_cost(Goal(measure), SCHEDULERS, 1.0, 0.0),
        anchor=terms["anchor"],
        friction=friction,
        budget=(CELLS, terms["budget"]) if within_budget else None,
    )
    return saddle, terms


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("case", CASES)
def test_amounts_and_prices_are_both_optimal(case, seed):
    saddle, terms = random_problem(seed, **CASES[case])
    method, cost, boxed = Pdhg(saddle), saddle.cost, len(saddle.low)
    x, y = np.zeros(VARIABLES), np.zeros(boxed + len(cost.offset))
    for _ in range(12):
        x, y = method.run(x, y, 1.0, 75)
    optimum = pytest.approx(least(**terms), abs=0.02)

    imbalance = np.abs(terms["net"] + terms["effect"] @ x).sum()
    assert np.all((x >= 0) & (x <= saddle.upper))
    assert np.all(terms["members"] @ x <= terms["room"] + 0.01)
    assert imbalance <= terms.get("budget", np.inf) + 0.02
    value = cost.value(terms["burden"] @ x) + terms.get("penalty", 0) * imbalance
    assert value + saddle.friction * np.abs(x - saddle.anchor).sum() == optimum

    # Given the prices, each variable is best at zero, at its anchor or at its upper bound.
    price = np.append(y[:boxed], cost.marginal(y[boxed:]))
    corners = np.array([np.zeros(VARIABLES), saddle.anchor, saddle.upper])
    at = corners * (saddle.columns @ price) + saddle.friction * np.abs(corners - saddle.anchor)
    dual = at.min(axis=0).sum() + price @ saddle.constant + y[boxed:] @ cost.offset + cost.constant
    assert dual - terms.get("budget", 0) * np.abs(y[:CELLS]).max() == optimum


def test_a_larger_primal_weight_moves_prices_further_and_amounts_less():
    method = Pdhg(random_problem(0)[0])
    x, y = np.full(VARIABLES, 0.5), np.zeros(CELLS)
    steps = [method.run(x, y, primal_weight, 1) for primal_weight in (1.0, 4.0)]
    light, heavy = (method.distances(new_x - x, new_y - y) for new_x, new_y in steps)
    assert heavy[0] == pytest.approx(light[0] / 4, rel=1e-4)
    assert heavy[1] > light[1]


def test_one_unit_is_mended_beside_a_billion():
    saddle = Saddle(
        columns=csr_array([[-1.0, 1.0]]),
        constant=np.array([1e9 + 1, 0]),
        upper=np.array([2e9]),
        low=np.array([-3.0]),
        high=np.array([3.0]),
        cost=burden_cost(Goal(replace(TOTAL, weights=(1.0,))), 1, 1.0, 0.0),
        anchor=None,
        friction=0.0,
        budget=None,
    )
    x, y = np.array([1e9]), np.zeros(1)
    for _ in range(4):
        x, y = Pdhg(saddle).run(x, y, 1.0, 75)
    assert (x[0] - 1e9, y[0]) == pytest.approx((1, 1), abs=1e-3)


def test_friction_with_no_anchor_draws_amounts_to_the_nearest_whole_ones():
    saddle = random_problem(0)[0]
    free = replace(saddle, columns=0 * saddle.columns, anchor=None, friction=0.1)
    start = np.resize([0.3, 0.8, 0.5], VARIABLES) + saddle.upper - 1
    x, _ = Pdhg(free).run(start, np.zeros(CELLS), 1.0, 75)
    assert x - saddle.upper + 1 == pytest.approx(np.resize([0, 1, 0.5], VARIABLES), abs=1e-5)
