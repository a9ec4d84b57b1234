"""Missing solvers and licences."""

from functools import partial

import pytest

from fairsub_pyomo.solvers import SOLVER_NAMES, Limits, Settings, Solver, SolverError, survey

from .conftest import MISSING, needs
from .programs import chain


def test_every_installed_solver_solves():
    found = survey()[: len(SOLVER_NAMES)]
    assert tuple(entry.name for entry in found) == SOLVER_NAMES
    for entry in found:
        present = not MISSING.get(entry.name)
        assert (entry.installed, entry.solves, bool(entry.version)) == (present,) * 3


def test_missing_solvers_say_how_to_install_them(empty_pool, tmp_path, monkeypatch):
    for module in ("highspy", "gurobipy", "pyscipopt"):
        (tmp_path / f"{module}.py").write_text("raise ModuleNotFoundError(__name__)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    remedies = [
        "pip install highspy",
        "fairsub-pyomo[gurobi]",
        "coinor-cbc",
        "[scip]",
        "glpk-utils",
    ]
    for entry, remedy in zip(survey()[: len(SOLVER_NAMES)], remedies, strict=True):
        assert not (entry.installed or entry.licensed or entry.solves)
        assert remedy in entry.note


@needs("gurobi")
def test_gurobi_without_a_licence(empty_pool, tmp_path, monkeypatch):
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    with Solver(Settings("gurobi")) as solver, pytest.raises(SolverError, match="no valid licence"):
        solver.check()


@needs("gurobi")
def test_a_model_too_large_for_the_licence():
    with Solver(Settings("gurobi")) as solver:
        if "limited" not in solver.installation().note:
            pytest.skip("this licence has no size limit")
        with pytest.raises(SolverError, match=r"2,001 variables.*--solver highs"):
            solver.solve(partial(chain, 2001), ["x"], Limits(30))
