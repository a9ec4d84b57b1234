"""Reading the stock and the times, and what is said about them."""

import json
import pickle

import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import (
    InputError,
    Instance,
    portfolio,
    read_instance,
    read_summary,
    solve,
    verify,
)
from fairsub_pyomo.cli.main import main

MOVES = """origin,destination,equipment,departure,arrival
A,B,p,2025-01-06 08:00,2025-01-06 09:00
B,A,q,2025-01-06 09:30,2025-01-06 10:30
"""
"""The second move can take the first one's p, unless that needs over half an hour."""
EARLY = pl.DataFrame({"move_id": ["1"], "to_equipment": ["q"], "count": [1]})
"""The first move takes a q, which A does not have."""


@pytest.fixture
def week(tmp_path):
    folder = tmp_path / "week"
    folder.mkdir()
    (folder / "moves.csv").write_text(MOVES)
    (folder / "nodes.csv").write_text("node,scheduler\nA,east\nB,west\n")
    (folder / "compatibility.csv").write_text("equipment,substitute\np,q\nq,p\n")
    return folder


def run(*words):
    done = CliRunner().invoke(main, list(map(str, words)))
    return done.exit_code, " ".join(done.output.split())


def stocked(week, rows):
    (week / "stock.csv").write_text(f"node,equipment,count\n{rows}\n")
    return week


def test_a_plan_that_cannot_be_run_is_described(week):
    instance = pickle.loads(pickle.dumps(read_instance(week, turnaround=31)))
    result = solve(instance)
    text = " ".join(str(result).split())
    for words in (
        "cannot be run",
        "1 unit would not be on site",
        "--stock planned",
        "bounds ignore time",
    ):
        assert words in text
    assert "A lacks 1 of q, first at 2025-01-06 08:00" in " ".join(
        str(verify(instance, EARLY)).split()
    )
    assert "Units" in str(portfolio(instance))
    assert pickle.loads(pickle.dumps(instance)).rulebook.timeline.planned_need.total == 2


@pytest.mark.parametrize(("minutes", "imbalance"), [(30, 0), (30.5, 4)])
def test_turnaround(week, minutes, imbalance):
    instance = read_instance(week)
    result = solve(instance, stock="planned", turnaround=minutes)
    assert result.summary.imbalance == imbalance and not result.summary.capped
    assert result.summary.reading == {"stock": "planned", "turnaround": minutes}
    assert "No plan within the stock" in str(result)
    assert (instance.reading, instance.rulebook.rules) == ({}, ())


def test_verify_remembers_the_flags(week, tmp_path):
    out = tmp_path / "out"
    assert run("solve", week, "--stock", "planned", "--turnaround", 20, "--out", out)[0] == 0
    code, text = run("verify", week, out)
    assert code == 0 and "--turnaround=20 --stock=planned" in text and "can be run" in text
    code, text = run("verify", week, out, "--turnaround", 45)
    assert code == 1 and "node 'B' runs out of 'p' at 2025-01-06 09:30, and needs 1 more" in text
    assert "held to the stock" in verify(read_instance(week), out, turnaround=45).problems[0]


def test_verify_compares_the_figures_if_the_summary_has_them(week, tmp_path):
    instance, file = read_instance(week, turnaround=60), tmp_path / "out" / "summary.json"
    result = solve(instance)
    result.write(file.parent)
    assert read_summary(file).stock == result.summary.stock and verify(instance, file.parent)
    stored = json.loads(file.read_text())
    file.write_text(json.dumps(stored | {"stock": stored["stock"] | {"short": 0}}))
    assert "stock.short is 0, but the changes give 1" in verify(instance, file.parent).problems[0]
    del stored["stock"]
    file.write_text(json.dumps(stored))
    assert verify(instance, file.parent)


def test_a_table_is_found_overridden_or_ignored(week, caplog):
    instance = read_instance(stocked(week, "A,p,1\nA,q,1\nB,q,1"))
    assert verify(instance, EARLY) and verify(instance, EARLY, turnaround=5) and not caplog.text
    assert not verify(instance, EARLY, stock="planned")
    for off in (
        verify(instance, EARLY, stock="off"),
        verify(read_instance(week, stock="off"), EARLY),
    ):
        assert off and (off.figures.stock.enforced, off.figures.stock.short) == (False, 1)
    assert verify(read_instance(week, stock="planned"), EARLY, stock=week / "stock.csv")


def test_a_table_that_gives_too_little(week, caplog):
    assert read_instance(stocked(week, "A,p,1")).rulebook.timeline.opening.dense(4).tolist() == [
        1,
        0,
        0,
        1,
    ]
    assert "at 'B', which needs 1 of 'q' and has 0" in caplog.text


def test_a_count_column_named_for_the_moves(week):
    moves = pl.read_csv(week / "moves.csv").with_columns(trips=2)
    stock = pl.DataFrame({"node": ["A"], "equipment": ["q"], "count": [5]})
    instance = Instance(moves, stock=stock, columns={"count": "trips"})
    assert instance.rulebook.timeline.opening.dense(4).tolist() == [2, 5, 0, 2]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,p,1\nB,q,-1", "line 3.*count is '-1'.*whole number from 0"),
        ("A,p,", "line 2.*count is blank"),
        ("A,p,1\nA,p,2", "line 3.*already given"),
        ("Z,p,1", "line 2.*'Z'"),
    ],
)
def test_bad_tables(week, rows, message):
    with pytest.raises(InputError, match=message):
        read_instance(stocked(week, rows))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("10:30", "09:00", "line 3.*before its departure"),
        ("2025-01-06 09:30", "soon", "line 3.*'soon'"),
        ("arrival", "note", "no column 'arrival'.*--column arrival=NAME"),
    ],
)
def test_unusable_times_stop_only_what_needs_them(week, caplog, old, new, message):
    (week / "moves.csv").write_text(MOVES.replace(old, new))
    instance = read_instance(week)
    assert solve(instance).summary.stock is None and instance.rulebook.timeline is None
    assert caplog.text.count("Stock is not checked") == (new != "note")
    with pytest.raises(InputError, match=f"{message}.*leave the flag out"):
        read_instance(week, stock="planned")
    with pytest.raises(InputError, match=f"{message}.*--stock off"):
        read_instance(stocked(week, "A,p,1"))


def test_weekdays_are_not_moves_at_one_time(week):
    moves = pl.read_csv(week / "moves.csv").with_columns(days=pl.lit("12....."))
    with pytest.raises(InputError, match="each day a row of its own"):
        Instance(moves, stock="planned", columns={"days": "days"})


def test_zones_are_compared_as_instants(week):
    moves = pl.read_csv(week / "moves.csv").with_columns(
        departure=pl.col("departure") + pl.Series(["Z", "+01:00"]), arrival=pl.col("arrival") + "Z"
    )
    assert solve(Instance(moves), stock="planned").summary.imbalance == 4


def test_no_moves(week):
    moves = pl.read_csv(week / "moves.csv").clear()
    for stock in (None, "planned"):
        assert solve(Instance(moves, stock=stock)).summary.stock.fleet == 0


@pytest.mark.parametrize("minutes", ["-1", "nan", "1e9"])
def test_bad_turnaround(week, tmp_path, minutes):
    code, text = run("solve", week, f"--turnaround={minutes}", "--out", tmp_path / "out")
    assert code == 2 and "Give minutes, from 0" in text
