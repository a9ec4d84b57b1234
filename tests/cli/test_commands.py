import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo.cli.main import main
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.instance import read_instance
from fairsub_pyomo.jobs.file_bundle import pack
from fairsub_pyomo.options import Options
from fairsub_pyomo.results.result import make_result
from tests.tables.small import answer, write_instance


@pytest.fixture(autouse=True)
def instance_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(tmp_path / "in")


def fairsub(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_solve_then_verify():
    solved = fairsub("solve in --schedule")
    assert solved.exit_code == 0
    for part in ("proven optimal", "14 before, 2 after", "[red]West", "Results are in results"):
        assert part in solved.stdout
    assert Path("results/schedule.csv").exists()

    verified = fairsub("verify in results/changes.csv")
    assert (verified.exit_code, "summary.json agrees" in verified.stdout) == (0, True)
    Path("results/changes.csv").write_text("move_id,to_equipment,count\nb,short,1\n")
    refuted = fairsub("verify in results")
    assert (refuted.exit_code, "row 1 (line 2)" in refuted.stdout) == (1, True)


def test_the_page_and_the_workbook_on_request():
    solved = fairsub("solve in --report --workbook")
    files = sorted(path.name for path in Path("results").glob("[!.]*"))
    assert files == ["changes.csv", "report.html", "summary.json", "workbook.xlsx"]
    assert all(name in solved.stdout for name in files)


def test_a_portfolio_writes_every_file():
    assert fairsub("portfolio in --out all --schedule").exit_code == 0
    table, partial = pl.read_csv("all/portfolio.csv"), pl.read_csv("all/partial.csv")
    for name, imbalance, recommended in table.select("plan", "imbalance", "recommended").rows():
        assert partial.filter(plan=name, share=1).row(0) == (name, 1, imbalance, imbalance)
        assert Path("all", name, "schedule.csv").exists()
        assert Path("all", name, "workbook.xlsx").exists() == recommended
    assert Path("all/report.html").exists()


def test_an_invalid_plan_gets_no_workbook():
    Path("edited.csv").write_text("move_id,to_equipment,count\nb,short,1\n")
    run = fairsub("workbook in edited.csv --out plan.xlsx")
    assert (run.exit_code, "may not replace" in run.stdout) == (1, True)
    assert not Path("plan.xlsx").exists()


def test_json_is_all_that_a_real_process_prints():
    line = "-m fairsub_pyomo solve in/moves.csv --json --verbose --out out"
    run = subprocess.run([sys.executable, *line.split()], capture_output=True, text=True)
    assert run.returncode == 0
    assert json.loads(run.stdout) == json.loads(Path("out/summary.json").read_text())
    assert "Warning: No nodes table" in run.stderr


def test_flags_become_options(monkeypatch):
    seen = []

    def run(instance, options, started):
        seen.append(options)
        return make_result(instance, answer(objective_bound=0), options)

    monkeypatch.setattr("fairsub_pyomo.api.run", run)
    fairsub("solve in")
    fairsub(
        "solve in --objective gini --alpha 1 --omega 0.25 --solver-option presolve=off "
        "--threads 1 --seed 3 --method grouped --gap 0 --time-limit 1.5"
    )
    assert seen == [
        Options(),
        Options(
            objective="gini",
            alpha=1,
            omega=0.25,
            solver_options={"presolve": "off"},
            threads=1,
            seed=3,
            method="grouped",
            gap=0,
            time_limit=1.5,
        ),
    ]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("solve absent", "does not exist"),
        ("solve in --alpha 2", "alpha is 2"),
        ("solve in --column origin", "ROLE=NAME"),
        ("solve in --column origin=a --column origin=b", "both 'a' and 'b'"),
        ("solve in --column origin=from", "no column 'from'"),
        ("solve in --out in/moves.csv", "cannot be written"),
        ("verify in absent.csv", "does not exist"),
        ("workbook in absent.csv --out plan.csv", "does not end in .xlsx"),
        ("unheard-of", "No such command"),
    ],
)
def test_bad_input_exits_with_2(line, expected):
    run = fairsub(line)
    assert (run.exit_code, run.stdout) == (2, "")
    assert expected in run.stderr


@pytest.mark.parametrize(
    ("error", "status", "expected"),
    [(FairsubError("No licence."), 1, "No licence."), (KeyboardInterrupt(), 130, "Interrupted")],
)
def test_a_run_with_no_plan_writes_none(monkeypatch, error, status, expected):
    def run(instance, options, started):
        raise error

    monkeypatch.setattr("fairsub_pyomo.api.run", run)
    failed = fairsub("solve in --json")
    assert (failed.exit_code, failed.stdout) == (status, "")
    assert expected in failed.stderr
    assert not Path("results/changes.csv").exists()


def test_an_interrupted_plan_is_written(monkeypatch):
    def run(instance, options, started):
        return make_result(instance, answer(objective_bound=0, stop="interrupted"), options)

    monkeypatch.setattr("fairsub_pyomo.api.run", run)
    assert fairsub("solve in").exit_code == 130
    assert fairsub("verify in results").exit_code == 0


def test_solvers():
    run = fairsub("solvers")
    assert run.exit_code == 0
    assert ["highs", "yes", "yes", "yes"] in [line.split()[:4] for line in run.stdout.splitlines()]


def test_version_and_help():
    assert version("fairsub-pyomo") in fairsub("--version").stdout
    listed = fairsub("--help").stdout
    assert all(f"  {name} " in listed for name in ("solve", "verify", "generate", "solvers"))


def test_a_week_s_parcel_keeps_the_warning_of_a_misnamed_table(caplog):
    Path("in/site_limit.csv").write_text("node,equipment\nA,long\n")
    read_instance(pack(Path("in")).unpack(Path("copy")))
    assert "site_limit.csv is not read" in caplog.text
