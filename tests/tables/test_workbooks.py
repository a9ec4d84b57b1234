"""Workbooks of every format: their cells, those with no value, and the way back."""

import pickle
import shutil
import subprocess
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter

from fairsub_pyomo import InputError, read_instance
from tests.results.test_schedule import result_of
from tests.tables.forms import ROWS, as_workbook, as_zip, save
from tests.tables.small import plan_of, write_instance

HEAD = ("origin", "destination", "equipment")
TRIPS = [
    (*HEAD, "code", "departure", "day", "clock", "length", "miles", "locked"),
    ("Köln  Ost", 7, "359", "0945", datetime(2025, 3, 4, 5, 6, 7), datetime(2025, 3, 4),
     time(7, 30), timedelta(hours=30), 1234567.25, True),
    (7, "B", "77W", "1115", "2025-03-04 05:00:00", datetime(2025, 3, 5),
     time(0, 0), time(2, 0), 0, False),
    ("B", "B", "77W", 1116, None, None, None, None, -0.5, "false"),
]  # fmt: skip
FORMATS = ["xlsx", "xls", "ods"]


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """The same workbooks in each format, as LibreOffice converts them."""
    if not shutil.which("localc"):
        pytest.skip("needs LibreOffice Calc")
    folder = tmp_path_factory.mktemp("books")
    sources = {
        "trips": as_workbook(Notes=[], Trips=TRIPS),
        "site_limits": as_workbook(Sheet=[["node", "equipment"], ["A", "wide"]]),
        "sums": as_workbook(
            Sheet=[[*HEAD, "count", "locked"], ["A", "B", "p", "=1+2", "=1/0"], ["B", "A", "q", 1]]
        ),
    }
    paths = [save(folder / f"{name}.xlsx", content) for name, content in sources.items()]
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    for suffix in FORMATS[1:]:
        command = ["soffice", profile, "--headless", "--convert-to", suffix, *paths]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    for number, truth in ((b"1", b"true"), (b"0", b"false")):  # They were converted to numbers.
        formula = b'"of:=%b()" office:value-type=' % truth.upper()
        old, new = (
            b'"float" office:value="%b"' % number,
            b'"boolean" office:boolean-value="%b"' % truth,
        )
        edited(folder / "trips.ods", formula + old, formula + new)
    return folder


def revised(instance, folder, *changes):
    result_of(instance, plan_of(*changes)).write(folder, schedule=True)
    return openpyxl.load_workbook(folder / "schedule.xlsx")


def typed(rows):
    return [[(type(value), value) for value in row] for row in rows]


def edited(content, old, new):
    with zipfile.ZipFile(content) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    return save(content, as_zip({name: part.replace(old, new) for name, part in parts.items()}))


@pytest.mark.parametrize("suffix", FORMATS)
def test_cells_come_back_with_their_types_on_their_sheet(books, tmp_path, suffix):
    instance = read_instance(books / f"trips.{suffix}")
    assert instance.moves.row(0) == (
        *("Köln  Ost", "7", "359", "0945", "2025-03-04 05:06:07", "2025-03-04 00:00:00"),
        *("1899-12-31 07:30:00", "1900-01-01 06:00:00", "1234567.25", "true"),
    )
    book = revised(pickle.loads(pickle.dumps(instance)), tmp_path, (1, 0, 1))
    assert book.sheetnames == ["Trips"]
    expected = [list(row) for row in TRIPS]
    expected[2][2], expected[3][-1] = "359", False  # Equal values share the first one's type.
    assert typed(book.active.values) == typed(expected)


@pytest.mark.parametrize(("planned", "written"), [("359", "320"), ("77W", "320"), (359, 320)])
def test_a_new_type_is_stored_as_the_others_are(tmp_path, planned, written):
    pairs = [["equipment", "substitute"], [planned, 320]]
    sheets = as_workbook(moves=[HEAD, ["A", "B", planned]], compatibility=pairs)
    book = revised(read_instance(save(tmp_path / "week.xlsx", sheets)), tmp_path, (0, 0, 1))
    assert book.active["C2"].value == written


@pytest.mark.parametrize("suffix", FORMATS[1:])
def test_a_rule_table_is_read_in_every_format(books, tmp_path, suffix):
    shutil.copy(books / f"site_limits.{suffix}", write_instance(tmp_path))
    assert read_instance(tmp_path).files["site_limits"].suffix == f".{suffix}"


@pytest.mark.parametrize("suffix", FORMATS[1:])
def test_saved_values_are_read_and_errors_are_named(books, caplog, suffix):
    assert read_instance(books / f"sums.{suffix}").network.count.tolist() == [3, 1]
    assert "column 'locked' has errors such as #DIV/0!, in E2. They are read as" in caplog.text


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"moves": [[*HEAD, "locked"], *[["A", "B", "long", "=1>0"]] * 7]}, "D2, .*D6 and 2 more"),
        ({"moves": [[], [None, *HEAD], [None, "A", "=B3", "long"]]}, "'destination' .* in C3"),
        ({"moves": [[*HEAD, '="locked"'], ["A", "B", "long", 1]]}, "the header .* in D1"),
        ({"costs": [["equipment", "substitute", "cost"], ["short", "long", "=2*3"]]}, "'cost'"),
        ({"compatibility": [*ROWS["compatibility"][:3], ["wide", "=1", 0, 1]]}, "'short' .* B4"),
        ({"site_limits": [["=moves!A1"], ["=moves!A2"]]}, "'site_limits' has .* in A1, A2"),
    ],
)
def test_a_formula_with_no_saved_value_is_refused(tmp_path, sheets, expected):
    with pytest.raises(InputError, match=f"{expected}.* recalculate it and save it"):
        read_instance(save(tmp_path / "week.xlsx", as_workbook(**ROWS | sheets)))


def test_an_open_document_formula_with_no_saved_value_is_refused(books, tmp_path):
    saved = (
        b' office:value-type="float" office:value="3" calcext:value-type="float"><text:p>3</text:p>'
    )
    path = edited(save(tmp_path / "week.ods", (books / "sums.ods").read_bytes()), saved, b">")
    with pytest.raises(InputError, match="'count' has formulas with no saved value, in D2"):
        read_instance(path)


@pytest.mark.parametrize(("values", "read"), [((0, 0), False), ((1, 0), True)])
def test_zeros_that_stand_in_for_results_are_no_values(tmp_path, values, read):
    with xlsxwriter.Workbook(tmp_path / "moves.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*HEAD, "locked"])
        for row, value in enumerate(values, 1):
            sheet.write_row(row, 0, "ABp")
            sheet.write_formula(row, 3, "=ROW()=2", None, value)
    if read:
        assert read_instance(tmp_path).moves["locked"].to_list() == ["1", "0"]
    else:
        with pytest.raises(InputError, match="no saved value, in D2, D3"):
            read_instance(tmp_path)


def test_a_formula_saved_as_empty_text_is_a_blank(tmp_path):
    path = save(tmp_path / "moves.xlsx", as_workbook(moves=[[*HEAD, "locked"], [*"ABp", '=""']]))
    edited(path, b'<c r="D2">', b'<c r="D2" t="str">')
    assert not read_instance(path).moves["locked"][0]


def spilled(path, column):
    rows = [[*HEAD, column, "sum"], [*"ABp", "#N/A", "=1+1"], [*"BAq", 1, "#REF!"]]
    return edited(save(path, as_workbook(moves=rows)), b"#N/A", b"#SPILL!")


def test_cells_with_no_value_do_not_matter_in_unused_columns(tmp_path, caplog):
    instance = read_instance(spilled(tmp_path / "moves.xlsx", "note"))
    assert instance.network.count.tolist() == [1, 1]
    assert "#" not in caplog.text
    rows = list(revised(instance, tmp_path / "out").active.values)
    assert rows[1:] == [(*"ABp", "#SPILL!", None), (*"BAq", 1, "#REF!")]


def test_a_failed_spill_in_a_used_column_is_refused_unless_it_is_null(tmp_path):
    path = spilled(tmp_path / "moves.xlsx", "locked")
    with pytest.raises(InputError, match=r"'locked' has errors .* in D2.*--null '#SPILL!'"):
        read_instance(path)
    assert read_instance(path, nulls=["#SPILL!"]).moves["locked"].to_list() == [None, "1"]


@pytest.mark.parametrize("suffix", FORMATS[1:])
def test_a_damaged_workbook_is_refused(books, tmp_path, suffix):
    path = save(tmp_path / f"moves.{suffix}", (books / f"trips.{suffix}").read_bytes()[:2000])
    with pytest.raises(InputError, match=r"damaged|is whole"):
        read_instance(path)


def test_an_open_document_cell_repeated_without_end_is_refused(books, tmp_path):
    path = save(tmp_path / "moves.ods", (books / "sums.ods").read_bytes())
    edited(path, b"<table:table-row ", b'<table:table-row table:number-rows-repeated="99999999" ')
    with pytest.raises(InputError, match="cells in one sheet"):
        read_instance(path)
