"""Every solver gives the same, right answers."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

from fairsub_pyomo.solvers import Limits, Settings, Solver, Status

from .conftest import skip_glpk
from .programs import cover, cover_data, cover_optimum, split, split_data

AMPLE = Limits(seconds=30)


@pytest.mark.parametrize("constant", [0, -500, 10**7])
def test_the_optimum_is_exact_however_large_the_constant(solver, constant):
    """With a constant of ten million, any solution is within the solvers' default gap."""
    outcome = solver.solve(partial(cover, constant=constant, start=1), ["x"], AMPLE)
    assert outcome.status is Status.OPTIMAL
    assert cover_data(0, 12, 3)[2] @ outcome.values["x"] == cover_optimum()
    assert outcome.objective == pytest.approx(cover_optimum() + constant, abs=1e-5)
    unproven = 1e-7 * abs(outcome.objective) if solver.settings.name == "glpk" else 0
    assert outcome.bound == pytest.approx(cover_optimum() + constant - unproven, abs=1e-5)
    assert (outcome.variables, outcome.constraints) == (12, 3)


@pytest.mark.parametrize("gap", [{"relative_gap": 0.2}, {"absolute_gap": 70}])
def test_stopping_on_a_gap_leaves_an_honest_bound(solver, gap):
    if "absolute_gap" in gap:
        skip_glpk(solver.settings.name, "absolute gap")
    excesses = []
    for seed in range(6):
        outcome = solver.solve(partial(cover, seed), ["x"], Limits(30, **gap))
        assert outcome.status is Status.OPTIMAL
        assert outcome.bound <= cover_optimum(seed) + 1e-6
        assert outcome.objective - outcome.bound <= max(70, 0.2 * outcome.objective)
        excesses.append(outcome.objective - cover_optimum(seed))
    assert max(excesses) > 0.5


def test_a_linear_program(solver):
    weights, needs, costs = cover_data(0, 12, 3)
    expected = linprog(costs, -weights, -needs, bounds=(0, 1)).fun + 9
    outcome = solver.solve(partial(cover, domain="UnitInterval", constant=9), ["x"], AMPLE)
    assert outcome.status is Status.OPTIMAL
    assert (outcome.objective, outcome.bound) == pytest.approx((expected, expected))
    assert costs @ outcome.values["x"] + 9 == pytest.approx(expected)


def test_no_variables(solver):
    def build():
        model = pyo.ConcreteModel()
        model.x = pyo.Var([])
        model.cost = pyo.Objective(expr=4)
        return model

    outcome = solver.solve(build, ["x"], AMPLE)
    assert (outcome.status, outcome.objective, outcome.bound) == (Status.OPTIMAL, 4, 4)
    assert outcome.values["x"].shape == (0,)


def test_no_constraints_and_unused_or_fixed_variables(solver):
    def build():
        model = pyo.ConcreteModel()
        model.x = pyo.Var([9, 2, 5, 1], domain=pyo.Integers, bounds=(-2, 6), initialize={2: 4})
        model.x[1].fix(3)
        model.cost = pyo.Objective(expr=model.x[1] - model.x[9])
        return model

    outcome = solver.solve(build, ["x"], AMPLE)
    assert (outcome.status, outcome.objective) == (Status.OPTIMAL, -3)
    assert outcome.values["x"].tolist() == [6, 4, 0, 3]


def test_a_constant_objective(solver):
    def build():
        model = cover()
        model.cost.expr = 2
        return model

    outcome = solver.solve(build, ["x"], AMPLE)
    weights, needs, _ = cover_data(0, 12, 3)
    assert (outcome.status, outcome.objective) == (Status.OPTIMAL, 2)
    assert 2 - 1e-6 < outcome.bound <= 2
    assert (weights @ outcome.values["x"] >= needs).all()


@pytest.mark.parametrize("cause", ["relaxation", "parity", "one fixed", "all fixed"])
def test_infeasible(solver, cause):
    def build():
        model = cover()
        if cause == "relaxation":
            model.extra = pyo.Constraint(expr=sum(model.x.values()) <= 1)
        elif cause == "parity":
            model.extra = pyo.Constraint(expr=2 * sum(model.x.values()) == 15)
        elif cause == "one fixed":
            model.extra = pyo.Constraint(expr=model.x[0] >= 1)
            model.x[0].fix(0)
        else:
            model.x.fix(0)
        return model

    outcome = solver.solve(build, ["x"], AMPLE)
    assert (outcome.status, outcome.values, outcome.bound) == (Status.INFEASIBLE, None, -math.inf)


@pytest.mark.parametrize("slack", ["NonNegativeReals", "NonNegativeIntegers"])
def test_a_partial_start_is_completed_and_used(solver, slack):
    skip_glpk(solver.settings.name, "warm start")
    limits = Limits(30, nodes=1)
    cold = solver.solve(partial(split, slack=slack), ["x"], limits)
    warm = solver.solve(partial(split, start=True, slack=slack), ["x"], limits)
    assert cold.objective is None or cold.objective > 7.5
    assert warm.objective == pytest.approx(7)
    assert warm.values["x"].tolist() == split_data()[1].tolist()


def test_an_infeasible_start_does_no_harm(solver):
    outcome = solver.solve(partial(cover, start=0), ["x"], AMPLE)
    assert outcome.objective == pytest.approx(cover_optimum())


def test_two_threads_with_the_same_settings_get_the_same_answer(name):
    skip_glpk(name, "node limit")

    def search(_):
        with Solver(Settings(name, seed=3)) as solver:
            outcome = solver.solve(split, ["x"], Limits(30, nodes=20))
        return outcome.status, outcome.objective, outcome.values["x"].tolist()

    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(search, range(2))
    assert first == second
    assert first[0] is Status.LIMIT
