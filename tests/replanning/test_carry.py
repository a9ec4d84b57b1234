import json
import shutil
from collections import Counter
from functools import cache
from itertools import count

import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import InputError, Instance, portfolio, solve, verify
from fairsub_pyomo.carry import options_of
from fairsub_pyomo.cli.main import main
from tests.brute_force import differences, random_tiny

VALUES = {
    "minimax": lambda total, borne: (max(borne), total),
    "weighted": lambda total, borne: total / 2 + max(borne) / 2,
    "gini": lambda total, borne: total / 2 + differences(borne) / 2,
    "leximin": lambda total, borne: sorted(borne, reverse=True),
}


def tables(names="ab"):
    """Three mismatched round trips. Either end can mend each."""
    moves = {"origin": ["A", "B"], "destination": ["B", "A"], "equipment": [*"pq"], "count": [3, 3]}
    return {
        "moves": pl.DataFrame(moves),
        "nodes": pl.DataFrame({"node": ["A", "B"], "scheduler": list(names)}),
    }


def shuttle(names="ab", **more):
    return Instance(**tables(names), **more)


@pytest.fixture(scope="module")
def first():
    return solve(shuttle())


def rank(objective, plan, carried):
    imbalance, burdens = plan
    borne = [own + old for own, old in zip(burdens, carried, strict=True)]
    return imbalance, VALUES[objective](sum(burdens), borne)


@cache
def telling_cases(objective):
    """Instances where a best plan for this week alone is not the best with what is carried."""
    cases = []
    for seed in count():
        tiny, carried = random_tiny(seed, density=0.8), [(3, 0, 1), (0, 2, 2), (1, 5, 0)][seed % 3]
        plans = sorted(tiny.plans())
        best = min(rank(objective, plan, carried) for plan in plans)
        blind = min(plans, key=lambda plan: rank(objective, plan, (0, 0, 0)))
        if rank(objective, blind, carried) > best:
            cases.append((tiny, carried, best))
        if len(cases) == 4:
            break
    return cases


@pytest.mark.parametrize("method", ["grouped", "per-move", "priced"])
@pytest.mark.parametrize("objective", VALUES)
def test_agrees_with_brute_force(objective, method):
    for tiny, carried, best in telling_cases(objective):
        given = dict(zip(("s0", "s1", "s2"), carried, strict=True))
        found = solve(tiny.instance(), objective=objective, method=method, carried=given, gap=0)
        summary = found.summary
        assert rank(objective, (summary.imbalance, summary.burdens.values()), carried) == best
        assert summary.status == "optimal"


@pytest.mark.parametrize("objective", VALUES)
def test_whoever_bore_most_bears_less(objective):
    weeks, borne = [], Counter()
    for _ in range(4):
        weeks.append(solve(shuttle(), objective=objective, omega=0.2, carry=weeks))
        summary = weeks[-1].summary
        assert summary.carried == (dict(borne) or None)
        if borne["a"] != borne["b"]:
            assert summary.burdens[max(borne, key=borne.get)] == 1
        borne.update(summary.burdens)
    assert borne == {"a": 6, "b": 6}


def test_a_run_counts_once_however_it_is_named(first, tmp_path, caplog):
    first.write(tmp_path / "w")
    shutil.copytree(tmp_path / "w", tmp_path / "copy")
    carry = [first, tmp_path / "w", str(tmp_path / "w" / "changes.csv"), tmp_path / "copy"]
    assert options_of({"carry": carry}).carried == first.summary.burdens
    assert caplog.text.count("carried once") == 3


def test_schedulers_come_and_go(first, caplog):
    summary = solve(shuttle("ac"), carry=first).summary
    assert summary.carried == {"a": first.summary.burdens["a"], "c": 0}
    assert "left out: 'b'" in caplog.text
    assert "start from 0: 'c'" in caplog.text
    with pytest.raises(InputError, match="'a', 'b', but this one has 'x', 'y'"):
        solve(shuttle("xy"), carry=first)


def test_burdens_are_carried_as_this_run_counts_them(first, tmp_path):
    costs = pl.DataFrame({"equipment": [*"pq"], "substitute": [*"qp"], "cost": [2.5, 4.0]})
    priced = shuttle(costs=costs)
    earlier = solve(priced, burden="cost", objective="minimax")
    assert solve(priced, carry=earlier).summary.carried == {"a": 2, "b": 1}
    later = solve(priced, burden="cost", objective="minimax", carry=earlier)
    assert later.summary.carried == {"a": 5, "b": 4}
    assert later.summary.measured_burdens() == {"a": 10, "b": 8}
    later.write(tmp_path)
    assert verify(priced, tmp_path).summary_agrees
    with pytest.raises(InputError, match="no costs to carry"):
        solve(priced, burden="cost", carry=first)


def test_verify_counts_what_was_carried(first, tmp_path):
    solve(shuttle(), carry=first).write(tmp_path)
    assert verify(shuttle(), tmp_path).summary_agrees
    file = tmp_path / "summary.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"carried": None}))
    assert "objective_value" in verify(shuttle(), tmp_path).problems[0]


def test_a_portfolio_carries_and_is_carried(tmp_path):
    found = portfolio(shuttle(), carried={"a": 3, "b": 0})
    chosen = found.plans[found.recommended].summary
    assert chosen.burdens == {"a": 0, "b": 3}
    assert found.table.filter("recommended")["measured_largest"].item() == 3
    assert "cumulative changes" in str(found)
    found.write(tmp_path)
    for earlier in (found, tmp_path):
        assert options_of({"carry": earlier}).carried == chosen.burdens


@pytest.mark.parametrize(
    ("options", "warns"),
    [({"objective": "efficient"}, True), ({"alpha": 0}, True), ({"objective": "minimax"}, False)],
)
def test_an_objective_that_ignores_fairness_warns(first, options, warns, caplog):
    solve(shuttle(), carry=first, **options)
    assert ("ignores fairness" in caplog.text) == warns


def test_what_is_no_result_is_refused(tmp_path):
    for wrong, words in ((tmp_path, "holds no"), (tmp_path / "x", "not exist"), (3, "not int")):
        with pytest.raises(InputError, match=words):
            options_of({"carry": [wrong]})


def test_the_command_carries_into_and_out_of_several_weeks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for week in ("one", "two"):
        (tmp_path / week).mkdir()
        for name, table in tables(["a=1", "b"]).items():
            table.write_csv(f"{week}/{name}.csv")

    def run(*words):
        done = CliRunner().invoke(main, ["solve", *words])
        assert done.exit_code == 0, done.output
        return done.output

    run("one", "--out", "w0")
    run("one", "two", "--carry", "w0", "--out", "both", "--jobs", "2")
    carried = json.loads((tmp_path / "both/two/summary.json").read_text())["carried"]
    assert carried == json.loads((tmp_path / "w0/summary.json").read_text())["burdens"]
    assert "earlier weeks: 9 changes" in run("one", "--carry", "w0", "--carry", "both")
