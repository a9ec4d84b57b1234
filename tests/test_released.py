"""What earlier releases wrote still opens, and what they offered is still there.

Their files are in `released`, beside the folder FAIRSUB_DATA, in a folder for each release.
"""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import fairsub_pyomo
from fairsub_pyomo import Ranker, read_instance, read_summary, solvers, verify
from fairsub_pyomo.cli.main import main

DATA = os.environ.get("FAIRSUB_DATA")
RELEASES = sorted(Path(DATA).resolve().parent.glob("released/*/")) if DATA else []
RESULTS = {"parcel-plan": ("solve", "parcel"), "tiny-plans": ("portfolio", "tiny")}
"""Each results folder's command and instance."""


@pytest.fixture(params=RELEASES or [None], ids=lambda folder: folder and folder.name)
def release(request, tmp_path, monkeypatch):
    """A copy of the release's folder, which is also the working directory."""
    if request.param is None:
        pytest.skip("there is no folder `released` beside FAIRSUB_DATA")
    copy = shutil.copytree(request.param, tmp_path / "release", copy_function=shutil.copyfile)
    for folder in (copy, *copy.glob("**/")):
        folder.chmod(0o755)
    monkeypatch.chdir(copy)
    return copy


def fairsub(line):
    ran = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert ran.exit_code == 0, ran.output
    return ran


def plans(folder):
    found = [file.parent for file in sorted(Path(folder).rglob("summary.json"))]
    assert found
    return found


def fields(value, path=()):
    """Each innermost value of a JSON document, by its path."""
    if not isinstance(value, dict) or not value:
        return {path: value}
    return {k: v for key, inner in value.items() for k, v in fields(inner, (*path, key)).items()}


def test_every_stored_file_has_a_test(release):
    others = {"habits.ranker", "solver-settings.json", "offered.json"}
    instances = {instance for _, instance in RESULTS.values()}
    assert {entry.name for entry in release.iterdir()} == {*RESULTS, *instances, *others}


@pytest.mark.parametrize("folder", RESULTS)
def test_plans_verify(release, folder):
    instance = RESULTS[folder][1]
    for plan in plans(folder):
        stored = json.loads((plan / "summary.json").read_text("utf-8"))
        figures = verify(read_instance(instance), plan).figures
        assert (figures.imbalance, figures.burdens) == (stored["imbalance"], stored["burdens"])
        fairsub(f"verify {instance} {plan}")


def test_summaries_load_with_no_field_lost(release):
    for plan in plans(release):
        stored = fields(json.loads((plan / "summary.json").read_text("utf-8")))
        loaded = fields(json.loads(read_summary(plan).to_json()))
        assert {path: loaded.get(path, "lost") for path in stored} == stored


def test_the_ranker_scores_and_prunes(release):
    instance = read_instance("tiny")
    scores = Ranker.load("habits.ranker").scores(instance)
    assert scores.shape == (instance.moves.height, len(instance.network.equipment_names))
    assert np.allclose(scores.sum(axis=1), 1, atol=1e-5)
    fairsub("solve tiny --ranker habits.ranker --kappa 1 --out ranked")
    summary = read_summary("ranked")
    assert summary.pruning.variables_kept < summary.variables_full
    assert summary.imbalance == read_summary("tiny-plans/efficient").imbalance


def test_the_solver_settings_reach_the_solver(release, monkeypatch):
    stored = json.loads(Path("solver-settings.json").read_text("utf-8"))
    real, given = solvers.Solver.__init__, []

    def noted(self, settings, *rest):
        given.append(dict(settings.options))
        real(self, settings, *rest)

    monkeypatch.setattr(solvers.Solver, "__init__", noted)
    fairsub("solve tiny --solver-settings solver-settings.json --out tuned")
    summary = read_summary("tuned")
    assert (summary.solver, summary.status) == (stored["solver"], "optimal")
    assert stored["solver_options"] in given


@pytest.mark.parametrize("replaced", RESULTS)
@pytest.mark.parametrize(("command", "instance"), RESULTS.values())
def test_a_new_run_replaces_the_results(release, replaced, command, instance):
    def listing(folder):
        return {file.relative_to(folder) for file in Path(folder).rglob("*")}

    flags = "--alpha 0.5 --omega 0.5 --seed 7"
    fairsub(f"{command} {instance} {flags} --out {replaced}")
    fairsub(f"{command} {instance} {flags} --out fresh")
    assert listing(replaced) == listing("fresh")
    for plan in plans(replaced):
        assert read_summary(plan).seed == 7
        assert verify(read_instance(instance), plan).ok


def test_every_name_and_flag_is_still_offered(release):
    offered = json.loads(Path("offered.json").read_text("utf-8"))
    assert set(offered["names"]) <= set(fairsub_pyomo.__all__)
    for name in offered["names"]:
        assert getattr(fairsub_pyomo, name).__name__ == name
    for name, flags in offered["flags"].items():
        declared = {flag for each in main.get_command(None, name).params for flag in each.opts}
        assert set(flags) <= declared, name


def test_the_solver_interface_keeps_its_names():
    def build():
        import pyomo.environ as pyo

        model = pyo.ConcreteModel()
        model.x = pyo.Var([0, 1], domain=pyo.NonNegativeIntegers)
        model.cover = pyo.Constraint(expr=2 * model.x[0] + 3 * model.x[1] >= 5)
        model.cost = pyo.Objective(expr=3 * model.x[0] + 4 * model.x[1])
        return model

    solvers.warm_up("highs")
    with solvers.Solver(solvers.Settings("highs")) as solver:
        outcome = solver.solve(build, ["x"], solvers.Limits(seconds=60))
    assert isinstance(outcome, solvers.Outcome)
    assert outcome.status is solvers.Status.OPTIMAL
    assert (outcome.values["x"].tolist(), outcome.objective, outcome.bound) == ([1, 1], 7, 7)
    assert outcome.raw_status
    assert {"LIMIT", "INTERRUPTED", "INFEASIBLE"} <= set(solvers.Status.__members__)
    assert {"shut_down", "survey", "SolverError", "SOLVER_NAMES"} <= set(dir(solvers))
