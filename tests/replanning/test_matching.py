"""An earlier plan's changes on a later version of its schedule."""

import json

import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, apply, replan, solve, verify
from tests.replanning.test_replan import NODES, OUT, ROWS, moves, plan_of, said, states, week

AGREED = said(("out1", "accept"), ("out2", "accept"))
ONE_WAY = pl.DataFrame({"equipment": ["van"], "substitute": ["pup"]})


@pytest.mark.parametrize(
    ("first", "reason"),
    [
        ([], "the move is cancelled"),
        ([("out1", "A", "B", "flat", 1)], "the move is retyped to flat"),
        ([("out1", "B", "A", "van", 1)], "the move is rerouted, from B to A"),
    ],
)
def test_a_changed_move_voids_its_accepted_change(first, reason, caplog):
    later = week([*first, *ROWS[1:]])
    result = replan(later, OUT, AGREED)
    assert result.withdrawn["move_id", "was", "reason"].rows() == [("out1", "accepted", reason)]
    assert (result.summary.replan.voided, result.summary.replan.accepted) == (1, 1)
    assert f"void: move out1 ({reason})" in caplog.text
    again = replan(later, result, AGREED)
    assert again.withdrawn.is_empty() and not again.summary.replan.schedule_changed


def test_a_rule_or_a_lower_count_voids_an_accepted_change(tmp_path):
    locked = Instance(moves().with_columns(locked=pl.col("move_id") == "out1"), NODES)
    result = replan(locked, OUT, AGREED)
    assert result.withdrawn["reason"].to_list() == ["the move is locked"]
    result.write(tmp_path)
    assert verify(locked, tmp_path, responses=AGREED).ok
    fewer = week([*ROWS[:2], ("back", "B", "A", "pup", 1)])
    result = replan(fewer, plan_of(("back", "van", 2)), said(("back", "accept")))
    assert result.withdrawn["count", "reason"].rows() == [(1, "the count has fallen to 1")]
    assert states(result) == [("back", 1, "accepted")]


def test_an_applied_change_is_not_made_twice():
    plan = plan_of(("out1", "pup", 1), ("back", "van", 1))
    answers = said(("out1", "accept"), ("back", "accept"))
    later = Instance(apply(week(), plan, answers), NODES)
    first = replan(week(), plan, answers)
    for _ in range(2):
        first = replan(later, first)
        assert (first.summary.changes, first.summary.replan.carried_out) == (0, 2)
        assert first.withdrawn.is_empty()


def numbered(*hours, **columns):
    """Vans leave A at these hours, and two pups come back. There are no ids."""
    rows = [("A", "B", "van", f"2025-01-06T{hour:02}:00") for hour in hours]
    rows += [("B", "A", "pup", "2025-01-06T20:00")] * 2
    frame = pl.DataFrame(rows, ["origin", "destination", "equipment", "departure"], orient="row")
    return Instance(frame.with_columns(**columns), NODES, ONE_WAY)


def when(result, state):
    return sorted(time[-5:-3] for time in result.changes.filter(state=state)["departure"])


def test_answers_follow_their_moves_when_row_numbers_shift(tmp_path):
    answers = said(("1", "accept"), ("2", "refuse-move"))
    first = replan(numbered(9, 8), solve(numbered(8, 9)), answers)
    assert first.changes["move_id", "state"].rows() == [("2", "accepted")]
    first.write(tmp_path)
    assert verify(numbered(9, 8), tmp_path, responses=answers).ok
    second = replan(numbered(7, 8, 9), tmp_path)
    assert (when(second, "accepted"), when(second, "new")) == (["08"], ["07"])
    with pytest.raises(InputError, match="had this number in an earlier round"):
        replan(numbered(7, 8, 9), first, said(("2", "refuse-move")))
    third = replan(numbered(9, 10), second)
    assert (when(third, "accepted"), when(third, "new")) == ([], ["10"])
    assert third.summary.replan.voided == 1
    assert when(replan(numbered(9, 10), third), "kept") == ["10"]


def test_a_refusal_survives_shifted_row_numbers():
    first = replan(numbered(7, 9, 8), solve(numbered(8, 9)), said(("1", "refuse")))
    assert first.withdrawn["imbalance_cost"].to_list() == [4, None]
    assert replan(numbered(5, 6), first).summary.changes == 0


def test_moves_that_cannot_be_told_apart_are_refused():
    def trips(*names):
        return numbered(8, 8, trip=pl.Series([*names, "y", "z"]))

    first = solve(trips("a", "b"))
    assert replan(trips("a", "b"), first, said(("1", "accept"))).summary.replan.accepted == 1
    with pytest.raises(InputError, match="Add a column move_id"):
        replan(trips("b", "a"), first, said(("1", "accept")))
    assert replan(trips("b", "a"), first).summary.replan.kept == 2


def test_a_plan_with_no_departures_needs_its_own_schedule(tmp_path, caplog):
    solve(numbered(8, 9)).write(tmp_path)
    pl.read_csv(tmp_path / "changes.csv").drop("departure").write_csv(tmp_path / "changes.csv")
    summary = json.loads((tmp_path / "summary.json").read_text())
    del summary["rows_digest"]
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert when(replan(numbered(8, 9), tmp_path, said(("1", "accept"))), "accepted") == ["08"]
    assert "taken to be in the same order" in caplog.text
    with pytest.raises(InputError, match="has no departure in the plan"):
        replan(numbered(7, 8, 9), tmp_path, said(("1", "accept")))


def test_an_applied_change_is_found_without_ids():
    first = replan(numbered(8, 9), solve(numbered(8, 9)), said(("1", "accept")))
    later = Instance(apply(numbered(8, 9), first), NODES, ONE_WAY)
    for _ in range(2):
        first = replan(later, first)
        assert (first.summary.replan.carried_out, when(first, "kept")) == (1, ["09"])
