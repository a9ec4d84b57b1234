"""Time limits, targets and interruption."""

import math
import threading
import time
from functools import partial

import pytest

from fairsub_pyomo.solvers import Limits, Settings, Solver, Status

from .conftest import needs
from .programs import cover, cover_optimum, split, split_data, split_with_dear_start

TIME = {"highs": "time_limit", "gurobi": "TimeLimit", "cbc": "seconds"}
TIME |= {"scip": "limits/time", "glpk": "tmlim"}


def assert_is_an_unproven_split(outcome):
    weights, planted = split_data()
    assert abs(weights @ (outcome.values["x"] - planted)).sum() + 7 <= outcome.objective + 1e-4
    assert outcome.bound <= 7 + 1e-6


def assert_keeps_what_it_can(name, outcome):
    if name == "glpk":  # It writes nothing when it is stopped.
        assert (outcome.values, outcome.bound) == (None, -math.inf)
    else:
        assert_is_an_unproven_split(outcome)


def test_a_time_out_keeps_the_incumbent_and_does_not_limit_the_next_solve(solver):
    outcome = solver.solve(split, ["x"], Limits(0.7))
    assert outcome.status is Status.LIMIT
    assert_is_an_unproven_split(outcome)
    assert solver.solve(cover, ["x"], Limits(math.inf)).status is Status.OPTIMAL


def test_a_time_out_without_an_incumbent_gives_no_values(solver):
    """CBC writes out the fractional solution of the relaxation here."""
    outcome = solver.solve(partial(split, exact=True), ["x"], Limits(0.3))
    assert (outcome.status, outcome.values, outcome.objective) == (Status.LIMIT, None, None)
    assert outcome.bound <= 7 + 1e-6


def test_the_bound_met_while_completing_a_start_is_not_reported(solver):
    outcome = solver.solve(split_with_dear_start, ["x"], Limits(0.2))
    assert outcome.status is Status.LIMIT
    assert outcome.bound <= 7 + 1e-6


def test_building_counts_against_the_limit(solver):
    def build():
        time.sleep(0.2)
        return cover()

    outcome = solver.solve(build, ["x"], Limits(0.1))
    assert (outcome.status, outcome.values) == (Status.LIMIT, None)
    assert outcome.build_seconds >= 0.2


def test_no_time_at_all(solver):
    outcome = solver.solve(cover, ["x"], Limits(-1))
    assert (outcome.status, outcome.values, outcome.bound) == (Status.LIMIT, None, -math.inf)


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=needs(n)) for n in ("highs", "gurobi", "scip")]
)
def test_a_target_ends_the_search(solver):
    outcome = solver.solve(split, ["x"], Limits(30, target=500))
    assert outcome.status is Status.LIMIT
    assert "time" not in outcome.raw_status.lower()
    assert outcome.objective <= 500


def test_an_interruption_keeps_the_incumbent(name):
    interrupted = threading.Event()
    with Solver(Settings(name), interrupted) as solver:
        solver.check()
        threading.Timer(0.7, interrupted.set).start()
        outcome = solver.solve(split, ["x"], Limits(600))
        assert outcome.status is Status.INTERRUPTED
        assert_keeps_what_it_can(name, outcome)
        assert solver.solve(cover, ["x"], Limits(30)).status is Status.INTERRUPTED
        interrupted.clear()
        assert solver.solve(cover, ["x"], Limits(30)).objective == pytest.approx(cover_optimum())


def test_the_limit_is_enforced_on_a_solver_that_runs_past_it(name, monkeypatch):
    monkeypatch.setattr("fairsub_pyomo.solvers.solver.GRACE_SECONDS", 0.2)
    option = TIME[name]
    with Solver(Settings(name, options={option: 600})) as solver:
        solver.check()
        outcome = solver.solve(split, ["x"], Limits(0.5))
    assert outcome.status is Status.LIMIT
    assert_keeps_what_it_can(name, outcome)
