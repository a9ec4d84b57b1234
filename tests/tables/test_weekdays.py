"""A days column: when it counts the moves, and how its rows are split."""

from collections import Counter

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance
from fairsub_pyomo.tables.plans.schedule import revised_schedule
from tests.tables.small import plan_of

NAMED = {"days": "days"}


def moves(days, **others):
    lane = {"origin": "A", "destination": "B", "equipment": "s"}
    return pl.DataFrame(lane | {"days": days} | others)


@pytest.mark.parametrize(
    ("days", "count"),
    [
        (["12..56.", "1234567", "......7", "......."], [4, 7, 1]),
        (["1-3-5--", "_2_____", "1030507"], [3, 1, 4]),
        (["12  56 ", "  3    ", "Daily"], [4, 1, 7]),
        (["1111100", "0000011", "YNYNNNN"], [5, 2, 2]),
        (["MTWTF..", "S-----S", "m.w.f.."], [5, 2, 3]),
        (["1,3,5", "6,7"], [3, 2]),
        ([12345, 67, 3], [5, 2, 1]),
        ([1234567.0, 135.0], [7, 3]),
    ],
)
def test_patterns_count_the_moves_and_a_warning_says_so(days, count, caplog):
    assert Instance(moves(days)).network.count.tolist() == count
    assert "'days' is read as weekdays" in caplog.text
    caplog.clear()
    assert Instance(moves(days), columns=NAMED).network.count.tolist() == count
    assert "weekdays" not in caplog.text


@pytest.mark.parametrize(
    "days",
    [[1, 2, 3], [2, 12, 30], [1.5, 2.5], ["1-5", "2-3"], ["1.50000", "2.00000"], ["Mon", None]],
)
def test_other_days_are_carried_through(days, caplog):
    instance = Instance(moves(days))
    assert instance.network.count.tolist() == [1] * len(days)
    assert "days" not in instance.columns and "weekdays" not in caplog.text


@pytest.mark.parametrize(
    ("days", "remedy"), [(["135", "2"], "--column days=days"), (["Mon-Fri", "Sat"], "12..56.")]
)
def test_what_may_be_weekdays_is_a_warning(days, remedy, caplog):
    assert Instance(moves(days)).network.count.tolist() == [1, 1]
    assert "'days' does not count the moves" in caplog.text and remedy in caplog.text


@pytest.mark.parametrize("odd", ["12.56.", "21.....", None])
def test_a_slip_among_patterns_is_refused(odd):
    with pytest.raises(InputError, match=r"row 3: days is .*as in 12\.\.56\."):
        Instance(moves(["12..56.", "1234567", odd]))


def test_a_count_is_for_each_day_only_on_request(caplog):
    frame = moves(["12..56.", "......7"], count=[4, 2])
    assert Instance(frame).network.count.tolist() == [4, 2]
    assert "--column days=days" in caplog.text
    assert Instance(frame, columns=NAMED).network.count.tolist() == [16, 2]


def test_a_split_row_shares_out_its_days():
    frame = moves(["12..56.", "1111100", "135"], equipment=["s", "s", "l"], move_id=[*"abc"])
    instance = Instance(frame)
    schedule = revised_schedule(instance.source, instance.network, plan_of((0, 0, 1), (1, 0, 3)))
    assert schedule.select("move_id", "equipment", "days").rows() == [
        ("a", "s", "12..5.."),
        ("a#2", "l", ".....6."),
        ("b", "s", "1100000"),
        ("b#2", "l", "0011100"),
        ("c", "l", "135"),
    ]


def tally(frame, by):
    found = Counter()
    for row in frame.rows(named=True):
        for day in row["days"].replace(".", ""):
            found[row["line"], (row | {"day": day})[by]] += row["count"]
    return +found


@pytest.mark.parametrize("seed", range(25))
def test_a_revised_schedule_has_each_days_moves_and_the_plans_types(seed):
    rng = np.random.default_rng(seed)
    days = ["".join(day if rng.random() < 0.6 else "." for day in "123456") + "7" for _ in range(6)]
    count = [1, 2, 3, *rng.integers(0, 4, 3).tolist()]
    frame = moves(days, count=count, equipment=[*"abcabc"], line=range(6))
    instance = Instance(frame, columns=NAMED)
    network, entries, types = instance.network, [], Counter()
    for row, line in enumerate(instance.moves["line"]):
        shares = rng.multinomial(network.count[row], rng.dirichlet([0.5] * 3))
        types.update({(line, name): share for name, share in zip("abc", shares, strict=True)})
        changed = [new for new in range(3) if shares[new] and new != network.equipment[row]]
        entries += [(row, new, shares[new]) for new in changed]
    schedule = revised_schedule(instance.source, network, plan_of(*entries))
    assert tally(schedule, "day") == tally(frame, "day")
    assert tally(schedule, "equipment") == +types
    assert schedule["line"].is_sorted()
