"""From a search's answer about empty miles to what the user reads, on a week worked by hand."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from openpyxl import load_workbook

from fairsub_pyomo import FairsubError, InputError, read_instance, read_summary, solve, verify
from fairsub_pyomo.core.answer import Answer, MilesProof
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.options import Options
from fairsub_pyomo.repositioning import unasked
from fairsub_pyomo.results.result import make_result
from fairsub_pyomo.solvers import SolverError
from fairsub_pyomo.supervision import UnfinishedError, supervise
from tests.repositioning.test_command import fairsub

# As planned, a long and a short each run 100 miles empty. If the long goes on from B to C,
# each runs 5, at the same imbalance. If it also goes on to A, nothing runs empty.
MOVES = "origin,destination,equipment,miles\nA,B,long,100\nB,C,short,100\nC,A,short,5\n"
APART = "D,E,van,\n"
OUT_OF_REACH = 201
ONE_CHANGE = ("solve", "week", "--target", "miles", "--max-changes", 1)


@pytest.fixture(autouse=True)
def week(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "week").mkdir()
    (folder / "moves.csv").write_text(MOVES)
    (folder / "compatibility.csv").write_text("equipment,substitute\nshort,long\n")
    (folder / "nodes.csv").write_text("node,scheduler\nA,west\nB,east\nC,=north\nD,east\nE,east\n")
    return folder


def judged(proof, target="miles", imbalance_bound=0, **options):
    """The result of the plan with one change, under this proof."""
    instance = read_instance("week")
    long = instance.network.equipment_names.index("long")
    answer = Answer(
        plan=Plan(np.array([1]), np.array([long]), np.array([1])),
        method="grouped",
        imbalance_bound=imbalance_bound,
        objective_bound=1,
        ties=[],
        fewest_changes=None,
        stop=None,
        variables_full=0,
        variables_solved=0,
        seconds={},
        miles=proof,
    )
    return make_result(instance, answer, Options(target=target, objective="efficient", **options))


@pytest.mark.parametrize(
    ("bound", "options", "status"),
    [
        (10, {}, "optimal"),
        (9.9991, {}, "optimal"),
        (10.0009, {}, "optimal"),
        (9.998, {}, "within_gap"),
        (9.998, {"gap": 0}, "feasible"),
        (9.9, {}, "feasible"),
        (7.5, {"tolerance": 2.5}, "optimal"),
        (7.5, {"tolerance": 2.4}, "feasible"),
        (8, {"tolerance": "25%"}, "optimal"),
        (8, {"tolerance": "24.9%"}, "within_gap"),
        (10, {"target": "both", "imbalance_bound": 4}, "optimal"),
        (10, {"target": "both", "imbalance_bound": 2, "tolerance": 5}, "feasible"),
    ],
)
def test_status(bound, options, status):
    summary = judged(MilesProof(bound, 10), **options).summary
    assert summary.status == status
    assert summary.miles_bound == min(round(bound, 3), 10)


@pytest.mark.parametrize(
    ("proof", "fault"), [(MilesProof(9, 9.99), "invalid"), (MilesProof(10.01, 11), "trusted")]
)
def test_a_proof_that_the_plan_contradicts(proof, fault):
    with pytest.raises(FairsubError, match=fault):
        judged(proof)


def test_units_out_of_reach_count_in_no_figure_of_the_proof(week):
    (week / "moves.csv").write_text(MOVES + APART)
    curve = ((OUT_OF_REACH, 2), (OUT_OF_REACH + 10, 0.6), (OUT_OF_REACH + 200, 0))
    result = judged(MilesProof(OUT_OF_REACH, OUT_OF_REACH + 12, curve, True), tolerance=12)
    summary, text = result.summary, " ".join(str(result).split())
    assert (summary.status, summary.miles_bound, summary.miles_allowed) == ("optimal", 0, 12)
    points = [(point.miles, point.changes, point.tolerance) for point in summary.miles_curve]
    assert points == [(0, 2, 0), (10, 1, 10), (200, 0, 200)]
    assert "No plan with no more units unreached leaves fewer empty miles than 0." in text
    assert "estimates" in text and "--tolerance 0 2 0 10 1 10 200 0 200" in text
    result.write("out")
    assert read_summary("out") == summary


def test_a_change_that_only_shortens_runs():
    rates = ("--price-per-mile", 2, "--co2-per-mile", 1.5)
    status, _, text = fairsub(*ONE_CHANGE, *rates, "--workbook")
    assert status == 0 and "proven optimal" in text and "200 before, 10 after" in text
    assert "saves 380.00" in text and "285 kg" in text
    assert "4 is there because the target is empty miles" in text and "not proven" not in text
    assert pl.read_csv("results/changes.csv")["mends"].to_list() == ["shortens empty runs"]
    assert sorted(pl.read_csv("results/runs.csv").rows()) == [
        ("'=north", "long", "C", "A", 1, 5.0),
        ("west", "short", "A", "C", 1, 5.0),
    ]
    assert fairsub("verify", "week", "results")[0] == 0
    assert fairsub("workbook", "week", "results", "--out", "again.xlsx")[0] == 0
    for file in ("results/workbook.xlsx", "again.xlsx"):
        book = load_workbook(file)
        assert list(book["Runs west"].values)[-1][:6] == ("A", "C", "short", 1, 5, 5)
        assert "shortens empty runs" in list(book["east"].values)[-1]
        assert any("saves 380.00" in str(row[0]) for row in book["Summary"].values)


@pytest.mark.parametrize(
    ("file", "old", "new", "fault"),
    [
        ("runs.csv", "A,C,1,5.0", "A,C,1,4.0", "not the run's distance"),
        ("runs.csv", "A,C,1,5.0", "A,B,1,100.0", "more units arrive"),
        ("runs.csv", "A,C,1,5.0", "A,C,2,5.0", "more units leave"),
        ("runs.csv", "A,C,1,5.0", "A,C,x,5.0", "whole number"),
        ("runs.csv", "A,C,1,5.0", "A,Z,1,5.0", "no such unit or node"),
        ("runs.csv", "west,short,A,C,1,5.0\n", "", "it moves 1 units"),
        ("runs.csv", "west", "east", "not the origin's"),
        ("runs.csv", "count", "number", "with the columns"),
        ("summary.json", '"miles": 10.0', '"miles": 9.0', "after.miles is 9.0"),
        ("summary.json", '"miles": 200.0', '"miles": 300.0', "before.miles is 300.0"),
        ("summary.json", '"miles_saved": 190.0', '"miles_saved": 191.0', "miles_saved is"),
        ("summary.json", '"miles_bound": 0.0', '"miles_bound": 11.0', "miles_bound is"),
    ],
)
def test_verify_finds_edits(file, old, new, fault):
    judged(MilesProof(0, 10)).write("out")
    assert verify(read_instance("week"), "out").ok
    path = Path("out", file)
    path.write_text(path.read_text().replace(old, new))
    assert fault in " ".join(verify(read_instance("week"), "out").problems)


def test_a_decimal_tolerance_is_for_miles_alone():
    ask = ("solve", "week", "--json", "--tolerance")
    for tolerance, changes in (("9.5", 2), ("10.5", 1)):
        summary = json.loads(fairsub(*ask, tolerance, "--target", "miles")[1])
        assert (summary["changes"], summary["status"]) == (changes, "optimal")
    assert json.loads(fairsub(*ask, "10.5", "--target", "both")[1])["imbalance"] == 0
    assert fairsub(*ask, "10.5")[0] == 2


@pytest.mark.parametrize("wrong", [{"target": "km"}, {"price_per_mile": -1}, {"co2_per_mile": "x"}])
def test_bad_options(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Options(**wrong)


@pytest.mark.parametrize("command", ["solve", "portfolio", "export"])
def test_targets_need_distances(week, command):
    (week / "moves.csv").write_text(MOVES.replace("miles", "note"))
    status, _, text = fairsub(command, "week", "--target", "both", "--out", "out.lp")
    assert status == 2 and "need distances" in text and "--column" in text


def test_the_miles_outlast_the_time_limit():
    result = solve(read_instance("week"), target="miles", time_limit=0)
    assert result.summary.empty_miles.before.miles == 200
    assert result.runs["miles"].sum() == result.summary.empty_miles.after.miles


def test_a_failing_solver_keeps_a_plan_that_only_saves_miles():
    result = judged(MilesProof(0, 10))
    idle = replace(result.summary.empty_miles, after=result.summary.empty_miles.before)

    def work(search):
        search.control.solver.failure = SolverError("It crashed.")
        return result

    with pytest.raises(UnfinishedError):
        supervise(read_instance("week"), Options(target="miles"), None, work)
    result.summary = replace(result.summary, empty_miles=idle)
    with pytest.raises(SolverError) as raised:
        supervise(read_instance("week"), Options(target="miles"), None, work)
    assert not isinstance(raised.value, UnfinishedError)


def test_a_portfolio_has_each_plans_miles_and_runs():
    ask = ("--target", "miles", "--max-changes", 1, "--price-per-mile", 2)
    assert fairsub("portfolio", "week", *ask, "--out", "out")[0] == 0
    (row,) = pl.read_csv("out/portfolio.csv").to_dicts()
    assert (row["empty_miles_before"], row["empty_miles"], row["money_saved"]) == (200, 10, 380)
    assert pl.read_csv(f"out/{row['plan']}/runs.csv")["miles"].sum() == 10


@pytest.mark.parametrize("command", ["solve", "portfolio"])
def test_miles_come_unasked_unless_the_network_is_large(command, monkeypatch):
    ask = (command, "week", "--out", "out")
    assert "200 before, 0 after" in fairsub(*ask)[2]
    assert not list(Path("out").rglob("runs.csv"))
    monkeypatch.setattr(unasked, "_MOST_WORK", 0)
    assert "--empty-miles adds them" in fairsub(*ask)[2]
    for flags in (["--empty-miles"], ["--co2-per-mile", 1]):
        text = fairsub(*ask, *flags)[2]
        assert "200 before, 0 after" in text and "left out" not in text


def test_bad_distances_only_warn_if_nobody_asked(week):
    (week / "moves.csv").write_text(MOVES.replace(",5", ",far"))
    status, _, text = fairsub("solve", "week")
    assert status == 0 and "Warning: Empty miles are left out" in text and "'far'" in text


def test_a_rise_names_the_flag(week):
    (week / "compatibility.csv").write_text("equipment,substitute\nlong,short\n")
    (week / "moves.csv").write_text(MOVES.replace("short", "long"))
    Path("changes.csv").write_text("move_id,to_equipment,count\n3,short,1\n")
    text = fairsub("empty-miles", "week", "changes.csv", "--price-per-mile", 3)[2]
    assert "raises empty miles by 10" in text and "adds 30.00" in text and "--target both" in text
