import re
import shutil
import subprocess

import highspy
import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import read_instance, solve, verify
from fairsub_pyomo.cli.main import main

TINY = "examples/tiny"
FEWEST = ("--objective", "efficient", "--imbalance", 6)


def fairsub(*arguments, status=0):
    run = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert run.exit_code == status, run.output
    return run.output


def program(name, *arguments):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    subprocess.run([name, *arguments], check=True, capture_output=True)


def highs(model, solution, style=0):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(model))
    solver.run()
    solver.writeSolution(str(solution), style)


def highs_sparse(model, solution):
    highs(model, solution, 4)


def cbc(model, solution):
    program("cbc", model, "solve", "solution", solution)


def glpk(model, solution):
    program("glpsol", "--lp" if model.suffix == ".lp" else "--freemps", model, "-o", solution)


def scip(model, solution):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    solver.optimize()
    solver.writeBestSol(str(solution))


def gurobi(model, solution):
    solver = pytest.importorskip("gurobipy").read(str(model))
    solver.optimize()
    solver.write(str(solution))


def round_trip(folder, path, by, *flags, suffix="lp", reading=()):
    model, solution, out = folder / f"m.{suffix}", folder / "m.sol", folder / "out/changes.csv"
    fairsub("export", path, "--out", model, *flags, *reading)
    by(model, solution)
    fairsub("read-solution", path, solution, "--out", out, *reading)
    return out


@pytest.mark.parametrize(("method", "suffix"), [("grouped", "mps"), ("per-move", "lp")])
@pytest.mark.parametrize("by", [highs, highs_sparse, cbc, glpk, scip, gurobi])
def test_each_solver_s_file_gives_the_known_plan(tmp_path, by, method, suffix):
    out = round_trip(tmp_path, TINY, by, *FEWEST, "--method", method, suffix=suffix)
    figures = verify(read_instance(TINY), out).figures
    assert (figures.imbalance, figures.changes) == (6, 9)


@pytest.mark.parametrize("by", [highs_sparse, cbc, glpk, scip, gurobi])
def test_a_solution_of_zeros_is_a_plan_with_no_changes(tmp_path, by):
    out = round_trip(tmp_path, TINY, by, "--objective", "efficient", "--imbalance", 999)
    assert verify(read_instance(TINY), out).figures.changes == 0


@pytest.mark.parametrize("method", ["grouped", "per-move"])
def test_the_stock_is_kept(tmp_path, method):
    timed = read_instance("examples/timed", stock="planned")
    flags, reading = ("--objective", "efficient", "--method", method), ("--stock", "planned")
    out = round_trip(tmp_path, "examples/timed", highs, *flags, reading=reading)
    figures, found = verify(timed, out).figures, solve(timed, objective="efficient", gap=0).summary
    assert (figures.imbalance, figures.changes) == (found.imbalance, found.changes)


def test_moves_that_differ_in_cost_stay_apart(tmp_path):
    (tmp_path / "moves.csv").write_text(
        "origin,destination,equipment,change_cost,count\nA,B,p,9,1\nA,B,p,1,3\nB,A,q,50,2\n"
    )
    (tmp_path / "costs.csv").write_text("equipment,substitute,cost\np,q,1\nq,p,1\n")
    out = round_trip(tmp_path, tmp_path, highs, "--objective", "cost")
    assert pl.read_csv(out).select("move_id", "count").rows() == [(2, 2)]


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("method", ["grouped", "per-move"])
@pytest.mark.parametrize("by", [cbc, glpk])
def test_rows_are_named_safely_by_node_and_type(tmp_path, by, method, suffix):
    nodes = ["St. Paul", "St Paul", "Zürich", "東京", "=1+1", "n" * 300, "n" * 301]
    rows = [row for n in nodes for row in (("hub", n, "van 53'"), (n, "hub", "e1"))]
    moves = pl.DataFrame(rows, ["origin", "destination", "equipment"], orient="row")
    moves.write_csv(path := tmp_path / "moves.csv")
    out = round_trip(tmp_path, path, by, "--method", method, suffix=suffix)
    assert verify(read_instance(path), out).figures.imbalance == 0
    text = (tmp_path / f"m.{suffix}").read_text("ascii")
    for name in ("St_Paul_van_53", "St_Paul_van_53__2", "Zurich_e1", "u6771u4eac_e1"):
        assert re.search(rf"_(balance|surplus)_{name}_\b", text), name


@pytest.mark.parametrize("by", [highs, cbc, glpk])
def test_an_infeasible_model_gives_no_plan(tmp_path, by):
    fairsub("export", TINY, "--out", tmp_path / "m.lp", "--imbalance", 2)
    by(tmp_path / "m.lp", tmp_path / "m.sol")
    said = fairsub("read-solution", TINY, tmp_path / "m.sol", "--out", tmp_path / "c.csv", status=2)
    assert "holds no solution" in said
    assert not (tmp_path / "c.csv").exists()


@pytest.mark.parametrize(
    ("path", "text", "words"),
    [
        (TINY, "hello", "not a whole solution file"),
        (TINY, "Model status\nOptimal\n\n# Primal solution values\nFeasible\n", "not a whole"),
        (TINY, "solution status: infeasible\nno solution available", "holds no solution"),
        (TINY, "# Objective value = 1\nx_0 0.5", "x_0 is 0.5"),
        (TINY, "# Objective value = 1\nx_0 nan", "x_0 is nan"),
        (TINY, "# Objective value = 1\nx_0 one", "not a number"),
        (TINY, "# Objective value = 1\nx_0 999", "each move one type"),
        (TINY, "# Objective value = 1\nx_99999 1", "lacks"),
        ("examples/timed", "# Objective value = 1\nx_0 1", "not a map of these moves"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, path, text, words):
    fairsub("export", TINY, "--out", tmp_path / "m.lp")
    (solution := tmp_path / "m.sol").write_text(text)
    assert words in fairsub("read-solution", path, solution, "--out", tmp_path / "c.csv", status=2)
