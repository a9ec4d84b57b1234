"""Text under any suffix, split by spaces, or with no header."""

import polars as pl
import pytest

from fairsub_pyomo import InputError, read_instance
from tests.results.test_schedule import result_of
from tests.tables.forms import as_workbook, as_zip, save
from tests.tables.small import TABLES, plan_of, write_instance
from tests.tables.test_reading import contents

BY_NUMBER = {"no_header": True, "columns": {"origin": "1", "destination": "2", "equipment": "3"}}


@pytest.fixture
def clean(tmp_path):
    return contents(read_instance(write_instance(tmp_path / "clean")))


@pytest.mark.parametrize("suffix", [".dat", "", ".tab.gz", ".xls"])
def test_text_is_read_under_any_suffix(tmp_path, clean, suffix):
    for name, text in TABLES.items():
        save(tmp_path / f"{name}{suffix}", text)
    assert contents(read_instance(tmp_path)) == clean


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("site_limits.pdf", b"%PDF-1.7\n", "a PDF file"),
        ("site_limits.xlsb", as_zip({"a": "b"}), "Save it as .xlsx"),
        ("site_limits.json", b'[{"node": "A", "equipment": "wide"}]', "JSON"),
        ("site_limits.xls", b"<html><table>", "HTML"),
        ("site_limits.csv.xz", b"\xfd7zXZ\0", "packed with xz"),
        ("site_limits.md", b"Ask the depots.\n", "no column"),
        ("site_limits.bin", bytes(range(256)), ""),
    ],
)
@pytest.mark.parametrize("zipped", [False, True])
def test_a_tables_name_on_another_file_is_refused(tmp_path, name, content, expected, zipped):
    save(write_instance(tmp_path) / name, content)
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=f"{name}.*{expected}"):
        read_instance(save(tmp_path / "week.zip", as_zip(files)) if zipped else tmp_path)


def test_a_zip_in_a_zip_is_refused(tmp_path):
    files = {"moves.csv": TABLES["moves"], "costs.zip": as_zip({"costs.csv": "cost\n1"})}
    with pytest.raises(InputError, match="within a zip file"):
        read_instance(save(tmp_path / "week.zip", as_zip(files)))


def test_other_files_give_way_to_a_table_with_a_warning(tmp_path, clean, caplog):
    for name in ("nodes.png", "costs.csv.bak", "README.md", ".nodes.csv"):
        save(write_instance(tmp_path) / name, "x")
    assert contents(read_instance(tmp_path)) == clean
    named = [message.partition(" is not read")[0] for message in caplog.messages]
    assert named == [str(tmp_path / "costs.csv.bak"), str(tmp_path / "nodes.png")]


def test_a_zip_files_table_is_found_among_its_notes(tmp_path):
    files = {"LICENSE": "Free to use", "readme.txt": "Hello", "routes.dat": TABLES["moves"]}
    assert read_instance(save(tmp_path / "week.zip", as_zip(files))).moves.height == 4


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace(",", " "),
        lambda text: "  " + text.replace(",", "   ").replace("\n", " \r\n  "),
        lambda text: "\ufeffWeek 3\r\r" + text.replace(",", " ").replace("\n", "\r"),
        lambda text: text.replace(",", " ").replace("A", '"A"').replace(" 3", " 3,0"),
    ],
)
def test_spaces_separate(tmp_path, clean, respell):
    tables = {name: respell(text) for name, text in TABLES.items()}
    assert contents(read_instance(write_instance(tmp_path, **tables))) == clean


@pytest.mark.parametrize("row", ["New York B p 1", "A p 1"])
def test_spaces_never_shift_a_row(tmp_path, row):
    path = save(tmp_path / "moves.txt", f"origin destination equipment note\nA B p 1\n{row}\n")
    with pytest.raises(InputError, match="line 3: spaces split the row"):
        read_instance(path)


def test_spaces_in_names_do_not_separate(tmp_path):
    text = "Moves by origin and destination\norigin city,destination city,type\nNew York,El Paso,p"
    with pytest.raises(InputError, match="columns are 'origin city', 'destination city', 'type'"):
        read_instance(save(tmp_path / "moves.csv", text))


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("1,2,3\nNew York,1,4\n", True),
        ('1 2 3 ""\r\n"New York" 1 4 x\r\n', True),
        ("\ufeff1;2;3;\nNew York;1;4;x\n", True),
        ("\n1,2,3\nNew York,1,4,x\n", False),
        ('1,2,3,\nNew York,1,4,53" box\n', False),
    ],
)
def test_no_header(tmp_path, text, same):
    instance = read_instance(save(tmp_path / "routes.dat", text), **BY_NUMBER)
    assert instance.moves[:, :3].rows() == [("1", "2", "3"), ("New York", "1", "4")]
    result_of(instance, plan_of((1, 0, 1))).write(tmp_path / "out", schedule=True)
    revised = tmp_path / "out/schedule.dat"
    assert read_instance(revised, **BY_NUMBER).moves["3"].to_list() == ["3", "3"]
    if same:
        assert revised.read_bytes() == text.replace("4", "3").encode()


def test_no_header_is_for_the_moves_alone_in_any_format(tmp_path):
    rows = [("A", "B", "short"), ("B", "A", "long")]
    write_instance(tmp_path, moves=None)
    pl.DataFrame(rows, orient="row").write_parquet(tmp_path / "a.parquet")
    for path in (tmp_path / "a.parquet", save(tmp_path / "a.xlsx", as_workbook(Sheet=rows))):
        instance = read_instance(path, nodes=tmp_path / "nodes.csv", **BY_NUMBER)
        assert instance.network.node_names == tuple("ABCD")
        result_of(instance, plan_of()).write(tmp_path / "out", schedule=True)
        again = read_instance(tmp_path / f"out/schedule{path.suffix}", **BY_NUMBER)
        assert again.moves.rows() == rows


def test_no_header_counts_lines_and_doubts_a_header(tmp_path, caplog):
    with pytest.raises(InputError, match=r"row 2 \(line 2\)"):
        read_instance(save(tmp_path / "a.csv", "origin,destination,equipment\nA,,p\n"), **BY_NUMBER)
    assert "leave out --no-header" in caplog.text


def test_a_numbered_column_is_called_a_column(tmp_path):
    columns = BY_NUMBER["columns"] | {"count": "4"}
    with pytest.raises(InputError, match="column 4 is 'many'"):
        read_instance(save(tmp_path / "a.csv", "A,B,p,many\n"), no_header=True, columns=columns)
