"""Solvers that crash, hang, have no licence or talk nonsense."""

from pathlib import Path

import pytest

from fairsub_pyomo import read_instance, read_summary, solve, verify
from tests.solvers.conftest import needs
from tests.solvers.test_faults import eventually

from .running import all_ended, descendants, fairsub, finish, shown, started

SOLVE = "solve tiny --out out"
NONSENSE = {
    "garbage": "echo nonsense > $solution",
    "infeasible": "echo 'Infeasible - objective value 0' > $solution",
    "a false value": "$cbc \"$@\"; sed -i '1s/value .*/value 1/' $solution",
    "a false plan": "$cbc \"$@\"; sed -i -E '2,$s/[^ ]+( +[^ ]+)$/999\\1/' $solution",
}


@pytest.mark.parametrize("fault", NONSENSE)
def test_nonsense_gives_no_result(cbc, fault):
    cbc(NONSENSE[fault])
    run = fairsub(f"{SOLVE} --solver cbc")
    assert (run.returncode, run.stdout) == (1, "")
    assert "--solver" in run.stderr
    assert not Path("out/summary.json").exists()
    if fault != "infeasible":  # Otherwise the plan that was constructed without the solver is kept.
        assert verify(read_instance("tiny"), "out/unfinished").ok


def test_a_crash_midway_saves_the_plan_beside_the_earlier_results(cbc, tiny_result):
    tiny_result.write("out")
    earlier = shown("out")
    cbc("kill -SEGV $$", honest=1)
    run = fairsub(f"{SOLVE} --solver cbc")
    assert (run.returncode, "saved in out/unfinished" in run.stderr) == (1, True)
    assert earlier.items() < shown("out").items()
    saved, best = read_summary("out/unfinished"), tiny_result.summary
    assert saved.imbalance_bound <= best.imbalance <= saved.imbalance < saved.imbalance_before
    assert saved.objective_bound <= best.objective_value
    assert verify(read_instance("tiny"), "out/unfinished").ok

    tiny_result.write("out")
    assert not Path("out/unfinished").exists()


def test_a_killed_worker_fails_a_portfolio():
    kill = "[child.kill() for child in psutil.Process().children() if 'python' in child.name()]"
    setup = (
        "import psutil\n"
        "from fairsub_pyomo.solvers.processes.handle import WorkerProcess as Worker\n"
        "send = Worker.send\n"
        f"at('Plan efficient', lambda: setattr(Worker, 'send', lambda *a: [send(*a), {kill}]))"
    )
    run = fairsub("portfolio tiny --out out", setup)
    assert (run.returncode, "highs process ended unexpectedly" in run.stderr) == (1, True)
    assert verify(read_instance("tiny"), "out/unfinished/efficient").ok


def test_a_frozen_solver_is_held_to_the_time_limit(solver):
    with started(f"{SOLVE} --solver {solver} --time-limit 1") as process:
        (worker,) = eventually(lambda: descendants(process, "processes.worker"))
        worker.suspend()
        run = finish(process)
    assert (run.returncode, read_summary("out").status) == (0, "time_limit")
    assert "was killed" in run.stderr
    assert verify(read_instance("tiny"), "out").ok
    assert all_ended([worker])


@needs("gurobi")
def test_a_missing_licence():
    Path("broken.lic").write_text("TYPE=nonsense\n")
    run = fairsub(f"{SOLVE} --solver gurobi", GRB_LICENSE_FILE=str(Path("broken.lic").absolute()))
    assert (run.returncode, "no valid licence" in run.stderr) == (1, True)
    assert not Path("out").exists()


def test_nothing_is_ranked_after_the_time_limit():
    class Unwanted:
        def scores(self, *_):
            raise AssertionError("ranked after the time limit")

    summary = solve(read_instance("tiny"), ranker=Unwanted(), kappa=2, time_limit=0).summary
    assert (summary.status, summary.changes, summary.imbalance_bound) == ("time_limit", 0, 6)
