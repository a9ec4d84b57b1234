"""Responses through several rounds, with their files and messages."""

import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import InputError, Instance, read_summary, replan, solve, verify
from fairsub_pyomo.cli.main import main

NODES = pl.DataFrame({"node": ["A", "B"], "scheduler": ["West", "East"]})
COLUMNS = ["move_id", "origin", "destination", "equipment", "count"]
ROWS = [("out1", "A", "B", "van", 1), ("out2", "A", "B", "van", 1), ("back", "B", "A", "pup", 2)]


def moves(rows=ROWS):
    return pl.DataFrame(rows, COLUMNS, orient="row")


def week(rows=ROWS):
    return Instance(moves(rows), NODES)


def plan_of(*changes, rows=ROWS):
    chosen = pl.DataFrame(changes, ["move_id", "to_equipment", "count"], orient="row")
    return moves(rows).drop("count").rename({"equipment": "from_equipment"}).join(chosen, "move_id")


def said(*answers):
    return pl.DataFrame(answers, ["move_id", "response"], orient="row")


def states(result):
    return sorted(result.changes["move_id", "count", "state"].rows())


def run(*words):
    return CliRunner().invoke(main, [*map(str, words), "-q"])


OUT = plan_of(("out1", "pup", 1), ("out2", "pup", 1))


def test_a_plan_with_no_answers_comes_back():
    first = solve(week())
    again = replan(week(), first)
    assert again.changes.drop("state").equals(first.changes)
    assert (again.summary.status, again.summary.replan.new) == ("optimal", 0)
    assert again.withdrawn.is_empty() and first.withdrawn is None
    assert "No scheduler has anything new or withdrawn." in str(again)


def test_refuse_withdraws_the_open_changes_of_its_lane():
    result = replan(week(), OUT, said(("out1", "refuse")))
    assert states(result) == [("back", 2, "new")]
    assert result.withdrawn["move_id", "reason", "imbalance_cost", "replacements"].rows() == [
        ("out1", "refused", 0, 2),
        ("out2", "the same change was refused on its lane", None, None),
    ]
    own = result.summary.replan
    assert (own.refused, own.imbalance_dropped, result.summary.new_changes_bound) == (2, 8, 2)
    assert "East: 2 new, 0 withdrawn" in str(result)


def test_refuse_spares_accepted_changes_and_refuse_move_spares_the_lane():
    result = replan(week(), OUT, said(("out1", "refuse"), ("out2", "accept")))
    assert states(result) == [("back", 1, "new"), ("out2", 1, "accepted")]
    result = replan(week(), OUT, said(("out1", "refuse-move")))
    assert states(result) == [("back", 1, "new"), ("out2", 1, "kept")]


def test_refusals_hold_through_folders_and_have_a_cost(tmp_path):
    replan(week(), OUT, said(("out1", "refuse"))).write(tmp_path)
    answers = said(("out1", "refuse"), ("back", "refuse"))
    last = replan(week(), tmp_path, answers, reopen=True)
    assert (last.summary.changes, last.summary.imbalance, last.summary.replan.round) == (0, 8, 2)
    assert last.withdrawn["move_id", "imbalance_cost", "replacements"].rows() == [("back", 8, 0)]
    assert "the imbalance goes from 0 to 8" in " ".join(str(last).split())
    last.write(tmp_path)
    assert read_summary(tmp_path) == last.summary
    assert replan(week(), tmp_path).summary.changes == 0
    (tmp_path / "answered.csv").unlink()
    with pytest.raises(InputError, match=r"answered\.csv is missing"):
        replan(week(), tmp_path)


def test_only_a_refusal_of_the_very_change_takes_back_an_acceptance(caplog):
    first = replan(week(), OUT, said(("out1", "accept")))
    assert ("out1", 1, "accepted") in states(replan(week(), first, said(("out2", "refuse"))))
    second = replan(week(), first, said(("out1", "refuse-move")))
    assert second.withdrawn["move_id", "was"].rows() == [("out1", "accepted")]
    assert "an earlier round accepted" in caplog.text
    with pytest.raises(InputError, match="the answer in round 2 was refuse-move"):
        replan(week(), second, said(("out1", "accept")))


def test_faulty_answers_are_refused_by_row():
    answers = said(("out1", "accept"), ("back", "accept"), ("out1", "refuse"))
    with pytest.raises(InputError) as error:
        replan(week(), OUT, answers)
    lacking, conflict = str(error.value).splitlines()
    assert lacking.startswith("responses, row 2: the plan has no change to move 'back'")
    assert "row 3: refuse for move 'out1' conflicts with accept in responses, row 1" in conflict
    with pytest.raises(InputError, match="origin is 'B', but the plan has 'A'"):
        replan(week(), OUT, said(("out1", "accept")).with_columns(origin=pl.lit("B")))


def test_an_answer_on_one_part_of_a_counted_row_leaves_the_other():
    both = plan_of(("out1", "pup", 1), ("back", "van", 1))
    first = replan(week(), both, said(("back", "accept"), ("out1", "refuse")))
    assert states(first) == [("back", 1, "accepted"), ("back", 1, "new")]
    assert first.changes["gain"].sum() == 8
    filled_in = said(("back", "accept")).with_columns(state=pl.lit("accepted"))
    assert states(replan(week(), first, filled_in))[1] == ("back", 1, "kept")
    second = replan(week(), first, [filled_in, said(("back", "refuse"))])
    assert states(second) == [("back", 1, "accepted")]


def test_accepted_changes_over_a_cap_are_refused():
    with pytest.raises(InputError, match="accepted changes break a rule: it has 2 changes"):
        replan(week(), OUT, said(("out1", "accept"), ("out2", "accept")), max_changes=1)


def test_a_forgotten_limit_is_named(caplog):
    replan(week(), solve(week(), objective="minimax", max_changes=1))
    assert "had --objective minimax --max-changes 1" in caplog.text


def test_forgotten_weights_and_carried_burdens_are_named(caplog):
    first = solve(week())
    replan(week(), solve(week(), carry=[first], relative_to="moves"))
    assert "had --relative-to --carry" in caplog.text


def test_verify_holds_a_plan_to_its_responses(tmp_path):
    answers = said(("out1", "refuse"), ("out2", "accept"))
    replan(week(), OUT, answers).write(tmp_path)
    assert verify(week(), tmp_path, responses=answers).ok
    assert (
        "'back' is refused"
        in verify(week(), tmp_path, responses=said(("back", "refuse"))).problems[0]
    )
    assert not verify(week(), OUT, responses=answers).ok
    assert not verify(week(), OUT, responses=said(("back", "accept"))).ok
    plan_of(("out1", "pup", 1), ("back", "van", 1)).write_csv(tmp_path / "changes.csv")
    verdict = verify(week(), tmp_path)
    assert "not the schedulers' responses" in str(verdict)
    assert "'out1' is changed, but that change was refused" in verdict.problems[0]
    assert "move 'out2' to 'pup' was accepted" in verdict.problems[1]


def test_the_command_replans_in_place_with_remembered_flags(tmp_path):
    file, plan, answers = tmp_path / "moves.csv", tmp_path / "plan", tmp_path / "answers.csv"
    moves().rename({"origin": "von"}).write_csv(file)
    assert run("solve", file, "--column", "origin=von", "--out", plan).exit_code == 0
    said((pl.read_csv(plan / "changes.csv")["move_id"][0], "refuse")).write_csv(answers)
    done = run("replan", file, plan, "--responses", answers, "--out", plan)
    assert "changes.csv, withdrawn.csv, answered.csv, summary.json" in done.output
    assert pl.read_csv(plan / "withdrawn.csv")["reason"][0] == "refused"
    assert run("verify", file, plan, "--responses", answers).exit_code == 0
