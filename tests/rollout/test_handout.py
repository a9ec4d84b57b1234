"""Each scheduler's own workbook, and the workbooks of a re-plan."""

import openpyxl
import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import read_instance, replan, solve
from fairsub_pyomo.cli.main import main
from fairsub_pyomo.replanning.answers import read_answers
from fairsub_pyomo.rollout.sheet_names import file_names


@pytest.fixture
def week(tmp_path):
    """Three round trips from A, each mismatched, and one more move on the last lane."""
    (folder := tmp_path / "week").mkdir()
    lanes = ["A,B,p", "B,A,q", "A,C,p", "C,A,q", "A,D,p", "D,A,q", "A,D,p", "D,A,p"]
    (folder / "moves.csv").write_text("\n".join(["origin,destination,equipment", *lanes]))
    (folder / "nodes.csv").write_text("node,scheduler\nA,../hub\nB,rim\nC,rim\nD,rim")
    (folder / "compatibility.csv").write_text("equipment,substitute\np,q")
    return folder


def values(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_a_replan_leads_with_its_news_and_reads_back(week, tmp_path):
    instance = read_instance(week)
    first = solve(instance)
    ids = dict(first.changes["destination", "move_id"].rows())
    answers = {"move_id": [ids["B"], ids["D"]], "response": ["accept", "refuse-move"]}
    second = replan(instance, first, pl.DataFrame(answers), carry=first)
    second.write(out := tmp_path / "out", workbook=True, workbooks=True)
    own = values(out / "workbooks/__hub.xlsx")
    assert list(own) == [".._hub", "Guide"]
    _, news, cost, *_, head, new, gone, kept, accepted = own[".._hub"]
    assert news[0].startswith("New: 1. Withdrawn: 1. Still open: 1. Accepted: 1.")
    assert "0 in imbalance and 1 replacement" in cost[0]
    at = [head.index(name) for name in ("State", "Destination", "Response")]
    assert [[row[k] for k in at] for row in (new, gone, kept, accepted)] == [
        ["new", "D", None],
        ["withdrawn", "D", None],
        ["kept", "C", None],
        ["accepted", "B", "accept"],
    ]
    found = read_answers(out / "workbooks")
    assert found["move_id", "response", "state"].rows() == [(ids["B"], "accept", "accepted")]
    assert replan(instance, out, out / "workbooks").summary.replan.new == 0

    for name, flags in (("each", ["--each"]), ("all.xlsx", [])):
        words = ["workbook", str(week), str(out), "--out", str(tmp_path / name), *flags]
        assert CliRunner().invoke(main, words).exit_code == 0
    assert values(tmp_path / "each/__hub.xlsx") == own
    assert values(tmp_path / "all.xlsx") == values(out / "workbook.xlsx")
    head, hub, _ = values(out / "workbook.xlsx")["Summary"][-3:]
    assert [hub[head.index(name)] for name in ("Changes", "Carried", "Burden")] == [3, 3, 6]


def test_file_names_are_safe_and_distinct():
    names = ["a/b", "a\\b", "A:B", "..", ".x", "~$y", "CON", "nul.txt", 'q"<>|', "", "Conrad"]
    stems = ["a_b", "a_b (2)", "A_B (3)", "_", "_x", "_$y", "_CON", "_nul.txt", "q____", "_ (2)"]
    assert file_names(names, ".xlsx") == [f"{stem}.xlsx" for stem in (*stems, "Conrad")]
