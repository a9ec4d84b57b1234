"""Crashes, hangs and nonsense, and what is left behind."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import psutil
import pyomo.environ as pyo
import pytest

from fairsub_pyomo.solvers import Limits, Settings, Solver, SolverError, Status

from .conftest import needs
from .programs import chain, cover, split

AMPLE = Limits(seconds=30)
ROOT = Path(__file__).parents[2]


def eventually(condition):
    deadline = time.monotonic() + 20
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return met


def has_ended(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture
def short_grace(monkeypatch):
    monkeypatch.setattr("fairsub_pyomo.solvers.solver.GRACE_SECONDS", 0.1)
    monkeypatch.setattr("fairsub_pyomo.solvers.solver.CANCEL_SECONDS", 0.1)


def test_a_crash_is_reported_and_the_worker_replaced():
    with Solver(Settings()) as solver:
        with pytest.raises(SolverError, match=r"ended unexpectedly \(signal 9"):
            solver.solve(lambda: os.kill(os.getpid(), signal.SIGKILL), [], AMPLE)
        assert solver.solve(cover, ["x"], AMPLE).status is Status.OPTIMAL


def test_a_rule_that_collapses_to_true_is_reported():
    def build():
        model = cover()
        model.empty = pyo.Constraint(rule=lambda _: sum([]) <= 1)
        return model

    with Solver(Settings()) as solver:
        with pytest.raises(SolverError, match="trivial Boolean"):
            solver.solve(build, ["x"], AMPLE)
        assert solver.solve(cover, ["x"], AMPLE).status is Status.OPTIMAL


def test_a_frozen_solver_is_killed_and_its_incumbent_kept(short_grace):
    def build():
        threading.Timer(0.6, os.kill, (os.getpid(), signal.SIGSTOP)).start()
        return split()

    with Solver(Settings()) as solver:
        solver.check()
        outcome = solver.solve(build, ["x"], Limits(1))
    assert (outcome.status, outcome.raw_status) == (Status.LIMIT, "killed while solving")
    assert outcome.values["x"].shape == (50,)
    assert outcome.bound <= 7 < outcome.objective


def test_an_interruption_ends_a_build_that_hangs(tmp_path):
    interrupted, marker = threading.Event(), tmp_path / "pid"

    def build():
        marker.write_text(str(os.getpid()))
        time.sleep(600)

    def interrupt():
        eventually(lambda: marker.exists() and marker.read_text())
        interrupted.set()

    threading.Thread(target=interrupt).start()
    with Solver(Settings(), interrupted) as solver:
        outcome = solver.solve(build, [], Limits(600))
    assert (outcome.status, outcome.values) == (Status.INTERRUPTED, None)
    assert has_ended(int(marker.read_text()))


def test_a_cbc_that_misbehaves(fake_cbc, short_grace, tmp_path):
    def claim(verdict, value, wait=0):
        rows = f"{verdict} - objective value {value}\\n0 x2 {value} 0\\n"
        fake_cbc(f"sleep {wait}; printf '{rows}' > $solution")

    build = partial(chain, 1)
    claim("Optimal", 1)
    with Solver(Settings("cbc")) as solver:
        assert solver.solve(build, ["x"], AMPLE).values["x"].tolist() == [1]
        for verdict, value in [("Stopped on time", 0.5), ("Stopped on time", 0)]:
            claim(verdict, value)
            outcome = solver.solve(build, ["x"], AMPLE)
            assert (outcome.status, outcome.values) == (Status.LIMIT, None)

        for value in (0.5, 0):
            claim("Optimal", value)
            with pytest.raises(SolverError, match="breaks the model"):
                solver.solve(build, ["x"], AMPLE)

        for body in ["exit 3", "echo nonsense > $solution", ": > $solution"]:
            fake_cbc(body)
            with pytest.raises(SolverError, match="CBC stopped without a usable result"):
                solver.solve(build, ["x"], AMPLE)

        claim("Integer infeasible", 0, wait=0.25)
        assert solver.solve(build, ["x"], Limits(0.2)).status is Status.LIMIT

        solver.check()
        fake_cbc(f"trap '' INT; echo $$ $solution > {tmp_path}/hung; exec sleep 600")
        assert solver.solve(build, ["x"], Limits(0.5)).status is Status.LIMIT
    pid, solution = (tmp_path / "hung").read_text().split()
    assert eventually(lambda: has_ended(int(pid)))
    assert not Path(solution).parent.exists()


@needs("cbc")
def test_nothing_outlives_a_killed_caller(tmp_path):
    script = (
        "from fairsub_pyomo.solvers import Limits, Settings, Solver\n"
        "solver = Solver(Settings('cbc'))\n"
        "from tests.solvers.programs import split\n"
        "solver.solve(split, [], Limits(60))"
    )
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, env=environment) as caller:
        family = partial(psutil.Process(caller.pid).children, recursive=True)
        try:
            assert eventually(lambda: list(tmp_path.glob("*/*.lp")) and len(family()) == 3)
            descendants = family()
        finally:
            caller.kill()
    assert eventually(lambda: all(has_ended(process.pid) for process in descendants))
    assert eventually(lambda: not list(tmp_path.iterdir()))


def test_a_plain_script_stays_quiet_and_tidy_and_never_imports_pyomo(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\n"
        "from fairsub_pyomo.solvers import survey, warm_up\n"
        "warm_up('highs')\n"
        "print(survey()[0].solves, 'pyomo' in sys.modules)"
    )
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    run = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("True False\n", "")
    assert list(tmp_path.iterdir()) == [script]


def test_a_closed_solver_passes_its_worker_on():
    def build():
        model = chain(1)
        model.cost.expr = os.getpid()
        return model

    pids = set()
    for _ in range(3):
        with Solver(Settings()) as solver:
            pids.add(solver.solve(build, [], AMPLE).objective)
    assert len(pids) == 1
    assert os.getpid() not in pids
