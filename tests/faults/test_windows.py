"""The commands without what Windows lacks. This imitates Windows on Linux, and is no run on it."""

import json
import os
import shutil
import signal
import sys
from pathlib import Path

import polars as pl
import pytest

from fairsub_pyomo import read_instance, read_summary, verify
from tests.solvers.conftest import needs
from tests.solvers.test_faults import eventually

from .running import all_ended, descendants, fairsub, finish, leftovers, shown, started

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the imitation needs Linux")

WINDOWS = {
    "PYTHONPATH": os.pathsep.join([str(Path(__file__).with_name("like_windows")), *sys.path]),
    "PYTHONWARNDEFAULTENCODING": "1",
}
HANG = "trap '' INT; exec sleep 600"


def succeeds(line, setup=""):
    with started(line, setup, **WINDOWS) as process:
        out, errors = process.communicate(timeout=120)
    assert (process.returncode, "Traceback" in errors) == (0, False), errors
    return out


def test_help():
    assert "bench" in succeeds("--help", "assert not hasattr(os, 'killpg')")


@needs("cbc")
def test_a_solve_replaces_a_portfolio_and_gets_a_workbook(tiny_result):
    succeeds("portfolio tiny --out out")
    assert verify(read_instance("tiny"), "out/efficient").ok
    succeeds("solve tiny --solver cbc --report --schedule --out out")
    assert read_summary("out").objective_value == tiny_result.summary.objective_value
    succeeds("workbook tiny out --out out/lists.xlsx")
    files = {"changes.csv", "lists.xlsx", "report.html", "schedule.csv", "summary.json"}
    assert (set(shown("out")), leftovers(".")) == (files, [])


def test_many_weeks_with_a_name_outside_cp1252():
    shutil.copytree("tiny", "Łódź")
    table = json.loads(succeeds("solve tiny Łódź --jobs 2 --json --out out"))
    assert {row["week"]: row["status"] for row in table} == {"tiny": "optimal", "Łódź": "optimal"}
    assert not leftovers(".")


def test_a_sweep():
    pytest.importorskip("matplotlib")
    succeeds("bench --classes tiny --objective minimax --out out")
    records = pl.read_ndjson("out/journal.jsonl")
    assert records["summary"].struct["status"].to_list() == ["optimal"]


def test_runs_at_once_do_not_mix():
    setup = """
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from fairsub_pyomo.output.results import write_results
runs = [dict.fromkeys([f"{run}.csv", "summary.json"], str(run)) for run in range(8)]
list(ThreadPoolExecutor(4).map(lambda run: write_results(Path("out"), run, [], []), runs))
"""
    succeeds("--version", setup)
    files = shown("out")
    assert (len(files), len(set(files.values())), leftovers(".")) == (2, 1, [])


def test_an_open_workbook_leaves_the_earlier_run_whole(tiny_result):
    tiny_result.write("out", workbook=True)
    earlier = shown("out")
    run = fairsub("solve tiny --out out", "excel = open('out/workbook.xlsx', 'rb')", **WINDOWS)
    assert (run.returncode, shown("out")) == (1, earlier)
    assert "workbook.xlsx cannot be replaced" in run.stderr


@pytest.mark.parametrize(
    ("number", "exit_status", "status"),
    [(signal.SIGINT, 130, "interrupted"), (signal.SIGKILL, -signal.SIGKILL, None)],
)
def test_a_hung_solver_ends_with_the_command(cbc, tmp_path, number, exit_status, status):
    cbc(HANG)
    (temporary := tmp_path / "temporary").mkdir()
    line = "solve tiny --solver cbc --out out"
    with started(line, TMPDIR=str(temporary), **WINDOWS) as process:
        assert eventually(lambda: descendants(process, "sleep"))
        family = descendants(process)
        os.killpg(process.pid, number)
        assert finish(process).returncode == exit_status
    assert eventually(lambda: all_ended(family) and not list(temporary.iterdir()))
    assert (read_summary("out").status if Path("out").exists() else None) == status


def test_a_frozen_solver_is_held_to_the_time_limit():
    with started("solve tiny --time-limit 1 --out out", **WINDOWS) as process:
        (worker,) = eventually(lambda: descendants(process, "processes.worker"))
        worker.suspend()
        assert finish(process).returncode == 0
    assert (read_summary("out").status, all_ended([worker])) == ("time_limit", True)
