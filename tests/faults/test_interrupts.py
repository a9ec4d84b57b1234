"""Ctrl-C, sent to the whole process group, in each phase."""

import os
import signal
from pathlib import Path

import pytest

from fairsub_pyomo import read_instance, read_summary, verify
from tests.solvers.test_faults import eventually

from .running import all_ended, descendants, fairsub, finish, leftovers, shown, started

SOLVE = "solve tiny --out out"
HANG = "trap '' INT; exec sleep 600"
THEN_CTRL_C = "threading.Timer(0.2, ctrl_c).start()"
BEFORE_THE_SEARCH = {
    "imports": "sys.addaudithook(lambda e, a: e == 'import' and a[0] == 'numpy' and ctrl_c())",
    "a query": "import polars as pl\n"
    "rows = pl.LazyFrame({'a': range(10**6)})\n"
    "endless = rows.join(rows, how='cross').select((pl.col('a') * pl.col('a_right')).sum())\n"
    f"at('Reading', lambda: [{THEN_CTRL_C}, endless.collect(engine='streaming')])",
    "native code": f"at('Grouping', lambda: [{THEN_CTRL_C}, busy()])",
}


@pytest.mark.parametrize("phase", BEFORE_THE_SEARCH)
def test_before_the_search_nothing_is_written(phase):
    run = fairsub(SOLVE, BEFORE_THE_SEARCH[phase])
    assert (run.returncode, run.stdout) == (130, "")
    assert "Interrupted." in run.stderr
    assert not Path("out").exists()


def test_while_ranking():
    setup = (
        "import fairsub_pyomo.ranker.ranker_scores as guide\n"
        "guide.Ranker.load = lambda path: None\n"
        "at('Ranking', ctrl_c)"
    )
    assert fairsub(f"{SOLVE} --ranker any", setup).returncode == 130
    assert not Path("out").exists()


def test_while_pricing_the_plan_so_far_is_saved(network):
    run = fairsub(
        f"solve {network} --method priced --objective gini --out out", "at('Stage 2', ctrl_c)"
    )
    summary = read_summary("out")
    assert (run.returncode, summary.status) == (130, "interrupted")
    assert summary.imbalance < summary.imbalance_before
    assert verify(read_instance(network), "out").ok


def test_with_no_plan_yet_earlier_results_stay(tiny_result):
    tiny_result.write("out")
    earlier = shown("out")
    run = fairsub(SOLVE, "at('Stage 1', ctrl_c)")
    assert (run.returncode, shown("out")) == (130, earlier)
    assert "keeps its earlier results" in run.stderr


def test_a_portfolio_in_a_solver_call_that_ignores_it(cbc):
    cbc(HANG, honest=2)
    with started("portfolio tiny --solver cbc --out out") as process:
        assert eventually(lambda: descendants(process, "sleep"))
        family = descendants(process)
        os.killpg(process.pid, signal.SIGINT)
        assert finish(process).returncode == 130
    assert eventually(lambda: all_ended(family))
    assert read_summary("out/efficient").changes > 0
    assert verify(read_instance("tiny"), "out/efficient").ok
    assert 'id="cut-short"' in Path("out/report.html").read_text()


def test_while_writing_the_plan_is_saved_and_a_slow_extra_is_left_out():
    setup = (
        "import fairsub_pyomo.runtime.interrupts as interrupts\n"
        "import fairsub_pyomo.results.result as result\n"
        "interrupts.PATIENCE_SECONDS = 0.2\n"
        "result.Result.schedule = lambda self: [ctrl_c(), busy()]"
    )
    run = fairsub(f"{SOLVE} --schedule", setup)
    assert (run.returncode, sorted(shown("out"))) == (130, ["changes.csv", "summary.json"])
    assert "Left out, so as to stop soon: schedule.csv" in run.stderr
    assert verify(read_instance("tiny"), "out").ok
    assert not leftovers(".")


def test_a_second_ctrl_c_leaves_at_once(tiny_result):
    tiny_result.write("out")
    earlier = shown("out")
    setup = "at('Writing', lambda: [ctrl_c(), threading.Timer(0.6, ctrl_c).start(), busy()])"
    assert (fairsub(SOLVE, setup).returncode, shown("out")) == (130, earlier)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_the_command(cbc, number):
    cbc(HANG)
    with started(f"{SOLVE} --solver cbc") as process:
        assert eventually(lambda: descendants(process, "sleep"))
        family = descendants(process)
        process.send_signal(number)
        assert finish(process).returncode == -number
    assert eventually(lambda: all_ended(family))
    assert not Path("out").exists()
