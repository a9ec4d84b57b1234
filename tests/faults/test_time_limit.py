"""The time limit, in each step that would otherwise last for ever."""

import threading
from dataclasses import dataclass
from pathlib import Path

import pytest

from fairsub_pyomo import FairsubError, Metric, read_instance, read_summary, solve, verify
from fairsub_pyomo.runtime import memory, time_limit
from fairsub_pyomo.runtime.time_limit import OverdueError, in_time, limited_to
from fairsub_pyomo.solvers import Limits, Settings, Solver, Status

from .running import SOON, fairsub, leftovers, shown

# The limit is reached as soon as the step begins, and no sooner, however slow the machine.
STUCK = """
import fairsub_pyomo.runtime.time_limit as limit
clocks, Clock = [], limit._Clock
limit._Clock = lambda deadline: clocks.append(Clock(deadline)) or clocks[-1]
def stuck(*_):
    clocks[-1].give_up = 0
    busy()
"""


@pytest.fixture
def stuck(monkeypatch):
    """A step that uses up the time limit, and then hangs until the test is over."""
    over, clock = threading.Event(), time_limit._Clock(float("inf"))
    monkeypatch.setattr(time_limit, "_Clock", lambda deadline: clock)

    def step(*_):
        clock.give_up = 0
        over.wait()
        raise OverdueError

    yield step
    over.set()


def test_a_step_gives_its_value_or_its_error_and_is_not_begun_too_late(monkeypatch):
    with limited_to(float("inf")):
        assert in_time("adding", lambda: 1 + 1) == 2
        with pytest.raises(ZeroDivisionError):
            in_time("dividing", lambda: 1 / 0)
    monkeypatch.setattr(time_limit, "GRACE_SECONDS", -1)
    with limited_to(0), pytest.raises(OverdueError, match="while dividing"):
        in_time("dividing", lambda: 1 / 0)


def test_a_step_that_is_given_up_on_stops_working(stuck):
    ended = threading.Event()

    def endless():
        try:
            time_limit._Clock(0).give_up = 0
            while True:
                pass
        finally:
            ended.set()

    with limited_to(0), pytest.raises(OverdueError):
        in_time("spinning", endless)
    assert ended.wait(SOON)


@pytest.mark.parametrize("command", ["portfolio tiny", "replan tiny out"])
def test_while_reading_earlier_results_stay(tiny_result, command):
    tiny_result.write("out")
    earlier = shown("out")
    setup = f"{STUCK}import fairsub_pyomo.instance as i\ni.read_network = stuck"
    run = fairsub(f"{command} --out out", setup)
    assert (run.returncode, shown("out")) == (1, earlier)
    assert "while reading. Give a longer --time-limit." in run.stderr


def test_while_writing_the_plan_is_saved_and_a_slow_extra_is_left_out():
    setup = f"{STUCK}import fairsub_pyomo.results.result as r\nr.Result.schedule = stuck"
    run = fairsub("solve tiny --out out --schedule", setup)
    assert (run.returncode, sorted(shown("out"))) == (0, ["changes.csv", "summary.json"])
    assert "schedule.csv. The time limit was reached while writing" in run.stderr
    assert "Results are in out" in run.stdout
    assert read_summary("out").status == "optimal"
    assert not leftovers(".")


@pytest.mark.parametrize(
    ("step", "target", "doing"),
    [
        ("search.search.pose", "imbalance", "grouping the moves"),
        ("repositioning.gauge.distance_matrix", "miles", "working out the distances"),
    ],
)
def test_before_any_plan_the_step_is_named(monkeypatch, stuck, step, target, doing):
    monkeypatch.setattr(f"fairsub_pyomo.{step}", stuck)
    with pytest.raises(FairsubError, match=f"time limit was reached while {doing}"):
        solve(round_trip(), target=target)


def test_a_slow_metric(stuck):
    @dataclass(frozen=True)
    class Slow(Metric):
        name, label = "slow", "slowness"

        def declare(self, block, burden, total):
            return stuck()

    with pytest.raises(FairsubError, match="time limit was reached while"):
        solve(round_trip(), objective=Slow())


def test_slow_times_cost_only_the_stock_figures(monkeypatch, stuck, caplog):
    monkeypatch.setattr("fairsub_pyomo.rules.timeline_reader.read_timetable", stuck)
    summary = solve(round_trip(), threads=1).summary
    assert (summary.imbalance, summary.stock) == (0, None)
    assert caplog.text.count("Stock is not checked. The time limit") == 1


def test_a_slow_order_makes_the_plan_one_step(monkeypatch, stuck, caplog):
    result = solve(instance := read_instance("tiny"))
    monkeypatch.setattr("fairsub_pyomo.rollout.priorities.order_steps", stuck)
    with limited_to(0):
        changes = result.changes
    gain = result.summary.imbalance_before - result.summary.imbalance
    assert changes.select("priority", "gain").unique().rows() == [(1, gain)]
    assert verify(instance, changes).ok
    assert "All changes have priority 1" in caplog.text


def test_a_worker_that_never_builds_its_model_is_killed():
    def for_ever():
        import threading

        threading.Event().wait()

    with Solver(Settings("highs")) as solver:
        outcome = solver.solve(for_ever, ["x"], Limits(seconds=0.01))
    assert (outcome.status, outcome.raw_status) == (Status.LIMIT, "killed while building")


def test_what_cannot_fit_is_refused_before_it_is_read(monkeypatch):
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    read_instance("tiny")
    monkeypatch.setattr(memory, "memory_limit", lambda: 10)
    with pytest.raises(FairsubError, match=r"moves\.csv: \d+ rows would take .* smaller files"):
        read_instance("tiny")


@pytest.mark.parametrize("method", ["priced", "grouped"])
def test_out_of_memory_gives_advice_that_applies(monkeypatch, method):
    from click.testing import CliRunner

    from fairsub_pyomo.cli.main import main

    monkeypatch.setattr("fairsub_pyomo.search.search.pose", lambda *_: bytearray(2**62))
    run = CliRunner().invoke(main, ["solve", "tiny", "--method", method])
    assert (run.exit_code, "out of memory" in run.stderr) == (1, True)
    assert ("--method priced" in run.stderr) == (method != "priced")


def round_trip():
    Path("trip.csv").write_text(
        "origin,destination,equipment,miles,departure,arrival\n"
        "A,B,p,5,08:00,09:00\nB,A,q,5,10:00,11:00\n"
    )
    return read_instance("trip.csv")
