from shutil import which
from subprocess import run

import openpyxl
import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, solve
from fairsub_pyomo.replanning.answers import COLUMNS, read_answers
from fairsub_pyomo.tables.formats.formulas import guarded

HEADER = 6
IDS = ["007", "12", "=A1", "x 4", "5", "6"]


@pytest.fixture(scope="module")
def result():
    moves = {
        "move_id": [*IDS, "back"],
        "origin": [*"AAAAAAB"],
        "destination": [*"BBBBBBA"],
        "equipment": [*"ppppppq"],
        "count": [1] * 6 + [6],
    }
    nodes = pl.DataFrame({"node": ["A", "B"], "scheduler": ["North/East", "South"]})
    allowed = pl.DataFrame({"equipment": ["p"], "substitute": ["q"]})
    return solve(Instance(pl.DataFrame(moves), nodes, allowed))


def filled(result, folder, **columns):
    """The first scheduler's own workbook, with values by heading and then by move."""
    result.write(folder / "plan", workbooks=True)
    book = openpyxl.load_workbook(folder / "plan/workbooks/North_East.xlsx")
    sheet = book.worksheets[0]
    at = {cell.value: k for k, cell in enumerate(sheet[HEADER])}
    for row in sheet.iter_rows(HEADER + 1):
        for heading, values in columns.items():
            if (move := row[at["Move"]].value) in values:
                row[at[heading]].value = values[move]
    return book, sheet


def saved(book, path):
    book.save(path)
    return path


def responses(*sources):
    return dict(read_answers(sources).select("move_id", "response").rows())


@pytest.mark.skipif(not which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("form", ["xlsx", "ods", "xls"])
def test_a_workbook_comes_back_through_libreoffice(
    result, tmp_path, tmp_path_factory, form, caplog
):
    book, sheet = filled(
        result,
        tmp_path,
        Response={"007": " ACCEPT", "12": "Refuse", "=A1": "refuse-move"},
        Done={"x 4": "✓", "5": True, "6": False},
        Move={"007": 7, "12": 12},
    )
    rows = sorted(sheet.iter_rows(HEADER + 1, values_only=True), key=lambda r: str(r[1]))[::-1]
    for line, row in enumerate(rows, HEADER + 1):
        for cell, value in zip(sheet[line], row, strict=True):
            cell.value = value
            cell.data_type = "s" if isinstance(value, str) else cell.data_type
    sheet.insert_cols(2)
    sheet.cell(HEADER, 2, "My notes")
    sheet.cell(HEADER + 1, 2, "ask the depot")
    sheet.row_dimensions[HEADER + 2].hidden = True
    book.create_sheet("Scratch", 0).append(["Move", "Phone"])
    book.create_sheet("Empty")
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", form, "--outdir", "back"]
    run([*convert, saved(book, tmp_path / "a.xlsx")], cwd=tmp_path, check=True, capture_output=True)
    caplog.clear()
    found = read_answers(tmp_path / "back")
    assert found.select("move_id", "response").rows() == [
        ("x 4", "accept"),
        ("=A1", "refuse-move"),
        ("7", "accept"),
        ("5", "accept"),
        ("12", "refuse"),
    ]
    lanes = found.select("origin", "destination", "from_equipment", "to_equipment").unique()
    assert lanes.rows() == [("A", "B", "p", "q")]
    assert found["place"][-1].endswith(f"a.{form}, sheet 'North_East', row {HEADER + 6}")
    assert not caplog.text


def test_every_row_has_the_drop_down(result, tmp_path):
    _, sheet = filled(result, tmp_path)
    (rule,) = sheet.data_validations.dataValidation
    assert (rule.formula1, str(rule.sqref)) == ('"accept,refuse,refuse-move"', "H7:H12")
    assert sheet["H6"].value == "Response"


def test_an_untouched_workbook_has_no_answers(result, tmp_path, caplog):
    result.write(tmp_path, workbook=True, workbooks=True)
    found = read_answers([tmp_path / "workbook.xlsx", tmp_path / "workbooks"])
    assert (found.height, tuple(found.columns), caplog.text) == (0, COLUMNS, "")


def test_every_faulty_row_is_named(result, tmp_path):
    book, _ = filled(
        result,
        tmp_path,
        Response={"007": "maybe", "12": "refuse", "5": "accept"},
        Done={"12": "x", "=A1": "half"},
        Move={"5": None},
    )
    with pytest.raises(InputError) as caught:
        read_answers(saved(book, tmp_path / "a.xlsx"))
    for words in (
        "row 7: 'maybe' is no response",
        "row 8: it is ticked as done, but the response is refuse",
        "row 9: 'half' under Done",
        "row 11: the answer names no move",
    ):
        assert words in str(caught.value)


def test_a_sheet_without_its_moves_is_refused(result, tmp_path):
    book, sheet = filled(result, tmp_path, Response={"5": "accept"})
    sheet.delete_cols(2)
    with pytest.raises(InputError, match="no column 'move_id' or 'Move'"):
        read_answers(saved(book, tmp_path / "a.xlsx"))


def test_an_answer_in_another_column_warns(result, tmp_path, caplog):
    book, _ = filled(result, tmp_path, Mends={"5": "Refuse"})
    assert responses(saved(book, tmp_path / "a.xlsx")) == {}
    assert "row 11: 'Refuse' in column 'Mends' is not read" in caplog.text


def test_a_tick_counts_where_there_is_no_response_column(result, tmp_path):
    book, sheet = filled(result, tmp_path, Done={"5": "X"})
    sheet.delete_cols(8)
    assert responses(saved(book, tmp_path / "a.xlsx")) == {"5": "accept"}


def test_tables_frames_and_folders(tmp_path, caplog):
    table = pl.DataFrame({"Move ID": ["=A1", "b", "c"], "Response": ["accept", "", "Refuse move"]})
    guarded(table).write_csv(tmp_path / "a.csv", separator=";")
    (tmp_path / "~$open.xlsx").write_bytes(b"x")
    (tmp_path / "letter.pdf").write_bytes(b"x")
    (tmp_path / "late").mkdir()
    frame = pl.DataFrame({"move_id": [1.0, 2.5, 3.0], "response": ["refuse", "accept", None]})
    found = read_answers([tmp_path, frame])
    assert found.select("move_id", "response", "place").rows() == [
        ("=A1", "accept", f"{tmp_path / 'a.csv'}, line 2"),
        ("c", "refuse-move", f"{tmp_path / 'a.csv'}, line 4"),
        ("1", "refuse", "responses 2, row 1"),
        ("2.5", "accept", "responses 2, row 2"),
    ]
    assert "no responses are read from 'letter.pdf', 'late'." in caplog.text
    with pytest.raises(InputError, match="holds no table of responses"):
        read_answers(tmp_path / "late")
    with pytest.raises(InputError, match="no column 'response'"):
        read_answers(frame.drop("response"))


def test_a_withdrawn_row_takes_no_answer():
    rows = {"move_id": ["1", "2"], "state": ["withdrawn", "Kept"], "response": ["refuse", "accept"]}
    assert read_answers(pl.DataFrame(rows))["move_id", "state"].rows() == [("2", "kept")]
    with pytest.raises(InputError, match="row 1: a withdrawn change"):
        read_answers(pl.DataFrame(rows | {"response": [None, None], "done": ["x", "x"]}))
