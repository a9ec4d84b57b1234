"""Names that look like markup or formulas, as nodes, types, schedulers and move ids."""

import csv
from pathlib import Path

import openpyxl
import polars as pl
import pytest

from fairsub_pyomo import read_instance, solve, verify
from tests.cli.test_commands import fairsub

FORMULAS = ["=1+1", "@a", "-x", "+1+1", "'=1+1"]
HARMLESS = ["<b>Hub</b>", "[bold]x", "North/East: 1", "-5", "007", "'s-Gravenhage", "Summary"]
NAMES = [*FORMULAS, *HARMLESS, "<r>x</r>", "{=1+1}", "mailto:a", "it's!"]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """Each name's node sends out one move, which must take the next name's type."""
    folder, following = tmp_path_factory.mktemp("names"), [*NAMES[1:], NAMES[0]]
    ends = [f"end {k}" for k in range(len(NAMES))]
    pl.DataFrame(
        {
            "move_id": NAMES + ends,
            "origin": NAMES + ends,
            "destination": ends + NAMES,
            "equipment": NAMES + following,
        }
    ).write_csv(folder / "moves.csv")
    pl.DataFrame({"node": NAMES + ends, "scheduler": NAMES * 2}).write_csv(folder / "nodes.csv")
    pairs = pl.DataFrame({"equipment": NAMES, "substitute": following})
    pairs.write_csv(folder / "compatibility.csv")
    result = solve(read_instance(folder))
    result.write(folder / "out", schedule=True, workbook=True, report=True)
    return folder, result


@pytest.fixture(autouse=True)
def _in_folder(solved, monkeypatch):
    monkeypatch.chdir(solved[0])


def column(path, name):
    with Path(path).open(newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def test_only_formulas_get_an_apostrophe_and_only_in_the_changes_file(solved):
    for name in ("move_id", "origin", "scheduler", "from_equipment"):
        assert solved[1].changes[name].to_list() == NAMES
        assert column("out/changes.csv", name) == ["'" * (n in FORMULAS) + n for n in NAMES]
    assert column("out/schedule.csv", "move_id") == column("moves.csv", "move_id")


def test_verify_reads_them_back_and_prints_them():
    run = fairsub("verify . out")
    assert (run.exit_code, "summary.json agrees" in run.stdout) == (0, True)
    assert all(f"  {name}  " in run.stdout for name in NAMES)


def test_verify_reads_them_without_the_apostrophe(solved):
    instance, changes = read_instance("."), solved[1].changes
    changes.write_csv("saved.csv")
    for source in ("saved.csv", changes):
        assert verify(instance, source).figures.burdens == dict.fromkeys(NAMES, 1)
    as_written = pl.read_csv("out/changes.csv", infer_schema=False)
    assert verify(instance, as_written[1:4]).figures.changes == 3


@pytest.mark.parametrize("path", ["out/workbook.xlsx", "later/plan.xlsx"])
def test_the_workbook_holds_them_as_text(path):
    assert fairsub("workbook . out --out later/plan.xlsx").exit_code == 0
    book = openpyxl.load_workbook(path)
    assert sorted(sheet["A1"].value for sheet in book.worksheets[1:]) == sorted(NAMES)
    for sheet in book.worksheets[1:]:
        assert {sheet[place].value for place in ("A1", "B7", "C7", "E7")} == {sheet["A1"].value}
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_the_page_does_not_take_them_for_markup():
    assert "<b>Hub</b>" not in Path("out/report.html").read_text()
