"""The figures and runs, against an independent assignment on the full problem."""

import signal
import threading

import polars as pl
import pytest

from fairsub_pyomo import EmptyMiles, Instance, empty_miles, read_instance, solve
from fairsub_pyomo.repositioning import direct, network_simplex, transport
from fairsub_pyomo.repositioning.potentials import Potentials
from fairsub_pyomo.results.result import shown_plan
from fairsub_pyomo.solvers import Solver
from fairsub_pyomo.solvers.contract import LicenceError
from tests.repositioning.reference import great_circles, lane_paths, least, net_units, random_tables


def check(found, when, moves, miles, parts=None):
    side, (total, moved, unreached) = getattr(found.summary, when), least(moves, miles, parts)
    assert side.miles == side.miles_bound == pytest.approx(total, abs=moved * 5e-4)
    assert (side.units_moved, side.units_unreached) == (moved, unreached)
    net, runs = net_units(moves, parts), found.runs.filter(pl.col("when") == when)
    for _, unit, origin, destination, count, length in runs.rows():
        assert length == pytest.approx(miles(origin, destination), abs=6e-4)
        net[unit, origin] -= count
        net[unit, destination] += count
    assert (runs["count"] * runs["miles"]).sum() == pytest.approx(side.miles)
    assert side.unreached_nodes == sorted({node for (_, node), left in net.items() if left})


def no_changes(instance):
    return solve(instance, max_changes=0).changes


@pytest.fixture(scope="module")
def large():
    """Far more pairs than one model is offered."""
    moves, nodes = random_tables(1, 400, 600, ["box"])
    instance = Instance(moves, nodes)
    return instance, no_changes(instance), least(moves, great_circles(nodes))[0]


@pytest.mark.parametrize("distance", ["coordinates", "lanes"])
@pytest.mark.parametrize("blank", [0, 0.3])
def test_random_networks(solver, distance, blank, monkeypatch):
    monkeypatch.delattr(transport, "network_simplex")  # The solver must do these alone.
    unreached = 0
    for seed in range(3):
        moves, nodes = random_tables(seed, 25, 40, blank=blank)
        instance = Instance(moves, nodes)
        result = solve(instance, objective="efficient")
        found = empty_miles(instance, result.changes, distance=distance, solver=solver)
        miles = lane_paths(moves) if distance == "lanes" else great_circles(nodes)
        assert (found.summary.status, found.summary.distance) == ("optimal", distance)
        check(found, "before", moves, miles)
        check(found, "after", result.schedule(), miles)
        unreached += found.summary.before.units_unreached
    assert bool(unreached) == bool(blank)


@pytest.mark.parametrize("assigned", [0, direct.ASSIGNED_UP_TO])
def test_runs_found_with_no_solver(assigned, monkeypatch):
    monkeypatch.setattr(direct, "ASSIGNED_UP_TO", assigned)
    for seed in range(3):
        moves, nodes = random_tables(seed, 25, 40, blank=0.3)
        result = solve(Instance(moves, nodes), objective="efficient")
        found = EmptyMiles(result.summary.empty_miles, shown_plan(result).runs)
        check(found, "before", moves, great_circles(nodes))
        check(found, "after", result.schedule(), great_circles(nodes))


def test_composites_are_counted_in_units(solver):
    parts = {"double": {"short": 2}, "combination": {"long": 1, "short": 1}}
    composites = pl.DataFrame(
        [(name, *part) for name in parts for part in parts[name].items()],
        ["equipment", "unit", "quantity"],
        orient="row",
    )
    moves, nodes = random_tables(5, 10, 25, ["long", "short", *parts])
    instance = Instance(moves, nodes, composites=composites)
    result = solve(instance, objective="efficient")
    found = empty_miles(instance, result.changes, solver=solver)
    check(found, "before", moves, great_circles(nodes), parts)
    check(found, "after", result.schedule(), great_circles(nodes), parts)
    assert set(found.runs["unit"]) == {"long", "short"}


def test_the_solver_gets_priced_runs_and_reaches_the_optimum(large, solver, monkeypatch):
    instance, changes, total = large
    real, outcomes = Solver.solve, []

    def noted(*arguments):
        outcomes.append(real(*arguments))
        return outcomes[-1]

    monkeypatch.setattr(Solver, "solve", noted)
    summary = empty_miles(instance, changes, solver=solver).summary
    assert summary.status == "optimal"
    assert summary.before.miles == summary.before.miles_bound == pytest.approx(total, abs=0.5)
    (outcome,) = outcomes
    assert outcome.objective / 1000 == pytest.approx(summary.before.miles)


def test_poor_potentials_prove_nothing(large, monkeypatch):
    instance, changes, total = large

    def poor(problem, stopped):
        potentials = Potentials.nearest(problem)
        return problem.greedy(potentials.sink), potentials

    monkeypatch.setattr(transport, "network_simplex", poor)
    summary = empty_miles(instance, changes).summary
    assert summary.status == "feasible"
    assert summary.before.miles_bound < total < summary.before.miles


def test_a_model_beyond_the_licence_is_still_proven(large, monkeypatch, caplog):
    instance, changes, total = large

    def refused(*arguments):
        raise LicenceError("The licence is too small.")

    monkeypatch.setattr(transport, "LICENSED_MODEL", 10)
    monkeypatch.setattr(Solver, "solve", refused)
    before = empty_miles(instance, changes).summary.before
    assert before.miles == before.miles_bound == pytest.approx(total, abs=0.5)
    assert "left to the network simplex" in caplog.text


def test_a_time_limit_leaves_valid_runs_and_a_gap(large):
    instance, changes, total = large
    found = empty_miles(instance, changes, time_limit=0)
    assert found.summary.status == "time_limit"
    assert found.summary.before.miles_bound < total < found.summary.before.miles
    assert found.summary.before.units_unreached == 0
    assert "a gap of" in str(found)


def test_ctrl_c_keeps_the_best_runs(large, monkeypatch):
    instance, changes, total = large
    done = threading.Event()

    monkeypatch.setattr(network_simplex, "load_pot", lambda: signal.raise_signal(signal.SIGINT))
    monkeypatch.setattr(network_simplex, "least_transport", lambda *_: done.wait(60))
    summary = empty_miles(instance, changes).summary
    done.set()
    assert summary.status == "interrupted"
    assert summary.before.miles_bound < total < summary.before.miles


@pytest.mark.parametrize("name", ["rail", "flights-delta"])
def test_real_networks(data, name):
    instance = read_instance(data / name)
    result = solve(instance, objective="efficient", gap=0.5)
    found, miles = (
        empty_miles(instance, result.changes),
        lane_paths(pl.read_csv(data / name / "moves.csv")),
    )
    after = result.schedule().cast({pl.selectors.matches("^count$"): pl.Int64})
    check(found, "before", pl.read_csv(data / name / "moves.csv"), miles)
    check(found, "after", after, miles)
