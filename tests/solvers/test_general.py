"""Solvers that have no adapter of their own."""

import math
import os
from functools import partial

import pytest

from fairsub_pyomo import solve
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.solvers import Limits, Settings, Solver, SolverError, Status, discovery
from fairsub_pyomo.solvers.registry import other_names
from tests.search.test_brute_force import optimum, random_tiny

from .conftest import needs
from .programs import cover, cover_optimum, split

AMPLE = Limits(seconds=30)


@pytest.mark.parametrize(
    "name", ["appsi_highs", pytest.param("gurobi_persistent", marks=needs("gurobi"))]
)
def test_a_solver_from_either_factory_needs_no_entry(name):
    with Solver(Settings(name)) as solver:
        outcome = solver.solve(partial(cover, constant=10**7, start=1), ["x"], AMPLE)
    assert outcome.status is Status.OPTIMAL
    assert [outcome.objective, outcome.bound] == pytest.approx(
        [cover_optimum() + 10**7] * 2, abs=1e-4
    )


@needs("cbc")
def test_without_a_proven_bound_nothing_is_called_optimal():
    with Solver(Settings("appsi_cbc")) as solver:
        outcome = solver.solve(cover, ["x"], AMPLE)
    assert (outcome.status, outcome.bound) == (Status.LIMIT, -math.inf)
    assert outcome.objective == cover_optimum()

    tiny = random_tiny(3)
    imbalance, value, _ = optimum(tiny.plans(), objective="minimax")
    for method in ("priced", "grouped"):
        found = solve(tiny.instance(), solver="appsi_cbc", objective="minimax", method=method)
        assert found.summary.imbalance == imbalance >= found.summary.imbalance_bound
        assert found.summary.objective_bound <= value
    assert found.summary.status == "feasible"


@pytest.mark.parametrize("name", ["neos", "_neos", "gams", "sas", "ipopt", "_mock_glpk", "sh", 3])
def test_remote_solvers_and_other_programs_are_refused(name):
    assert name not in other_names()
    with pytest.raises(InputError, match="highs, gurobi, cbc, scip, glpk"):
        Solver(Settings(name))


def test_only_further_local_solvers_are_probed(monkeypatch):
    probed = []
    monkeypatch.setattr(discovery, "open_interface", lambda name: probed.append(name) or name)
    monkeypatch.setattr(discovery, "is_installed", lambda name: name == "cplex_direct")
    assert discovery.installed_others() == ["cplex_direct"]
    assert not {"_neos", "gams", "sas", "ipopt", "appsi_highs"} & set(probed)


@needs("glpk")
@pytest.mark.parametrize("lie", ["0", "0.5"])
def test_a_solution_that_breaks_the_model_is_refused(lie, empty_pool, tmp_path, monkeypatch):
    script = tmp_path / "glpsol"
    script.write_text(
        f'#!/bin/sh\nPATH="{os.environ["PATH"]}"\nglpsol "$@"\n'
        'for file; do case "$file" in *.raw)\n'
        f'sed "s/^\\(j [0-9]*\\) .*/\\1 {lie}/" "$file" > "$file.new"; mv "$file.new" "$file"\n'
        "esac; done\n"
    )
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    with Solver(Settings("glpk")) as solver, pytest.raises(SolverError, match="breaks the model"):
        solver.solve(cover, ["x"], AMPLE)


@needs("glpk")
def test_glpk_takes_a_switch_and_has_its_bound_read_after_a_time_out():
    with Solver(Settings("glpk", options={"cuts": "true"})) as solver:
        outcome = solver.solve(split, ["x"], Limits(30, nodes=1))
    assert outcome.status is Status.LIMIT
    assert 6.99 < outcome.bound <= 7 < outcome.objective
