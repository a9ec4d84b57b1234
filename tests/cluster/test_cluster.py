"""Weeks have relative paths, which lead nowhere from the workers' folders."""

import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import polars as pl
import psutil
import pytest
from click.testing import CliRunner

from fairsub_pyomo import read_instance, solve
from fairsub_pyomo.bench.pooled import run_pooled
from fairsub_pyomo.bench.sweep import Sweep
from fairsub_pyomo.cli.main import main
from fairsub_pyomo.jobs import cluster as clusters
from fairsub_pyomo.jobs.cluster import ClusterPool
from tests.cluster.conftest import alive, solves_under, until

EXAMPLES = Path(__file__).parents[2] / "examples"


def fairsub(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def launch(*arguments):
    command = [sys.executable, "-m", "fairsub_pyomo", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


@pytest.fixture(autouse=True)
def weeks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a", "b"):
        shutil.copytree(EXAMPLES / "tiny", name)
    moves = pl.read_csv("b/moves.csv", infer_schema=False)
    moves.head(moves.height * 2 // 3).write_csv("b/moves.csv")


def test_a_sweep_equals_serial_solves_though_its_folder_is_gone(cluster, tmp_path, monkeypatch):
    cases = Sweep(classes="tiny", folders=[Path("a")], objectives=["minimax"]).cases()
    assert fairsub("generate", "--class=tiny", "--out=drawn").exit_code == 0
    serial = [solve(read_instance(n), objective="minimax", gap=0.01) for n in ("drawn", "a")]
    pool = ClusterPool(cluster.address)
    submit = pool._submit

    def submit_without_the_folder(job, scratch):
        if job.args[1]:
            shutil.rmtree("a")
        return submit(job, scratch)

    monkeypatch.setattr(pool, "_submit", submit_without_the_folder)
    records = {record.case.key: record for record in run_pooled(pool, cases, tmp_path)}
    assert not Path("a").exists()
    for case, result in zip(cases, serial, strict=True):
        record = records[case.key]
        assert record.summary["burdens"] == result.summary.burdens
        assert record.summary["imbalance"] == result.summary.imbalance
        assert (record.machine, record.shared) == (socket.gethostname(), True)


@pytest.mark.parametrize("remote", [True, False])
def test_ctrl_c_leaves_nothing_running(cluster, remote):
    where = f"--cluster={cluster.address}" if remote else "--jobs=2"
    with launch("solve", "a", "b", where) as run:
        parents = cluster.workers if remote else [run]
        solves = until(lambda: [each for parent in parents for each in solves_under(parent)])
        solves[0].suspend()  # So that it cannot end by itself.
        run.send_signal(signal.SIGINT)
        assert run.wait(30) == 130
    until(lambda: not any(map(alive, solves)))
    assert "not_run" in pl.read_csv("results/weeks.csv")["status"]


def test_other_versions_are_reported(cluster, monkeypatch, caplog):
    monkeypatch.setattr(clusters, "versions", lambda: {"pyomo": "0.1"})
    ClusterPool(cluster.address).close()
    assert caplog.text.count("(0.1 here)") == 2


def test_a_killed_worker_loses_no_week_and_leaves_no_process(cluster):
    Path("a/nodes.csv").rename("owners.csv")
    victim = cluster.workers[0]
    with launch("solve", "a", "b", "--nodes=owners.csv", f"--cluster={cluster.address}") as run:
        until(lambda: solves_under(victim))[0].suspend()
        orphans = psutil.Process(victim.pid).children(recursive=True)
        victim.kill()
        assert run.wait(60) == 0, run.stderr.read()
    until(lambda: not any(map(alive, orphans)))
    assert not list(cluster.folder.rglob("moves.csv"))
    for name in ("a", "b"):
        solve(read_instance(name, nodes="owners.csv")).write("serial")
        changes = Path("results", name, "changes.csv").read_bytes()
        assert changes == Path("serial/changes.csv").read_bytes()


def test_an_unreachable_scheduler_is_bad_usage(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        ran = fairsub("solve", "a", "b", f"--cluster=127.0.0.1:{deaf.getsockname()[1]}")
    assert ran.exit_code == 2
    assert "No Dask scheduler answers" in ran.stderr


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = fairsub("solve", "a", "b", "--cluster=unused")
    assert ran.exit_code == 2
    assert "[cluster]" in ran.stderr


def test_bad_weeks_do_not_stop_the_others():
    Path("old/a").mkdir(parents=True)
    Path("old/a/moves.csv").write_text("origin,destination\nx,y\n")
    ran = fairsub("solve", "old/a", "absent", "a", "--jobs=2", "--schedule")
    assert ran.exit_code == 2
    table = pl.read_csv("results/weeks.csv")
    assert table["week"].to_list() == ["old-a", "absent", f"{Path.cwd().name}-a"]
    assert table["status"].to_list() == ["bad_input", "bad_input", "optimal"]
    assert table["error"][0].startswith("old/a/moves.csv")
    assert Path("results", table["week"][2], "schedule.csv").exists()
