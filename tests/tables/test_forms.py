"""Files as planners save them: the same network, or a message that settles the doubt."""

import csv
import json
from datetime import datetime

import pytest

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import read_instance
from fairsub_pyomo.results.verification import verify
from tests.cli.test_commands import fairsub
from tests.tables.forms import ROWS, as_csv, as_workbook, as_zip, save
from tests.tables.small import TABLES, write_instance
from tests.tables.test_reading import contents

MOVES, NODES, MATRIX = TABLES.values()
HEAD = "origin,destination,equipment\n"
ALONE = {"nodes": None, "compatibility": None}


@pytest.fixture
def clean(tmp_path):
    return contents(read_instance(write_instance(tmp_path / "clean")))


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("moves", MOVES.replace("\n", "\r")),
        ("moves", "sep=;\n" + MOVES.replace(",", ";").replace("3", "3,0")),
        ("moves", MOVES.replace("move_id", "Move ID").replace(",A", ', "A"')),
        ("moves", MOVES.replace("2\n", "2,,\n")),
        ("moves", MOVES.replace("\nc", "\n" + MOVES.split()[0] + "\nc")),
        ("moves", MOVES.replace("count", "count,note,note").replace("3\n", '3,53" box,b\n')),
        ("moves", MOVES.replace("count", "count,size,size").replace("3\n", "3,big,small\n")),
        ("nodes", NODES.partition("\n")[2]),
        ("compatibility", MATRIX.replace("equipment", "")),
        ("compatibility", MATRIX.replace("wide\n", "wide,Remarks\n").replace("0\n", "0E+00,old\n")),
        ("compatibility", MATRIX.replace("short,long,wide", "SHORT,Long,wide")),
        ("compatibility", "equipment,substitute,allowed\nshort,long,1\nshort,wide,x\nlong,wide,0"),
    ],
)
def test_the_same_network(tmp_path, clean, table, text):
    assert contents(read_instance(write_instance(tmp_path, **{table: text}))) == clean


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"moves": HEAD + "Hub,B,x\nB,hub,x\n"} | ALONE, ["'Hub'", "'hub'", "row 2", "case"]),
        ({"moves": HEAD + "A,B,13\nB,A,13.0\n"} | ALONE, ["'13'", "'13.0'", "same way"]),
        ({"moves": HEAD + "a,B,long\n"}, ["'a' is not in", "which has 'A'"]),
        ({"moves": HEAD + "A,B,Long\n"}, ["'Long' is not in", "which has 'long'"]),
        ({"compatibility": "equipment,substitute\nShort,long\n"}, ["'short'", "'Short'"]),
        ({"nodes": NODES.replace("C,South", "C,north")}, ["'North'", "'north'"]),
        ({"nodes": NODES.replace("C,South", "C,North.")}, ["'North'", "'North.'"]),
        ({"nodes": "depot,region\nA,N\nB,N\nC,N\n"}, ["node=depot", "scheduler=region"]),
        ({"nodes": "N,A\nN,B\nN,C\n"}, ["add a header"]),
        ({"moves": MOVES.partition("\n")[2]}, ["add a header"]),
        ({"moves": "From,To,Trailer Type\n"}, ["origin=From", "--column 'equipment=Trailer Type'"]),
        ({"moves": "Origin," + HEAD + "A,B,C,long\n"}, ["--column origin=Origin"]),
        ({"moves": MOVES.replace("3", '"1,234"')}, ["'1,234'", "--decimal"]),
        ({"moves": MOVES.replace("3", "1.000")}, ["'1.000'", "--decimal"]),
        ({"moves": "Title\n\n" + HEAD + "\nA,B,long\n\nA,X,long\n"}, ["row 2 (line 7)"]),
        ({"moves": HEAD + "A,B,#N/A\n"} | ALONE, ["--skip-invalid"]),
        ({"moves": as_workbook(**ROWS)}, [".xlsx"]),
        ({"compatibility": MATRIX.replace("0", "x")}, ["'x' could mean yes or no"]),
    ],
)
def test_a_doubt_is_named(tmp_path, tables, expected):
    with pytest.raises(InputError) as refusal:
        read_instance(write_instance(tmp_path, **tables))
    assert [part for part in expected if part not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łódź", "cp1250"), ("Омск", "cp1251"), ("上海", "gbk"), ("東京", "cp932")],
)
def test_a_code_page_is_asked_for(tmp_path, name, encoding):
    text = HEAD + "A,B,x\n" * 200_000 + f"{name},B,x\n"
    path = save(tmp_path / "moves.csv", text.encode(encoding))
    with pytest.raises(InputError, match=f"line 200002.*'{name}' in {encoding}.*--encoding"):
        read_instance(path)
    assert name in read_instance(path, encoding=encoding).network.node_names


@pytest.mark.parametrize(
    ("moves", "nodes", "warning"),
    [
        ((HEAD + "Besançon,Köln,x\n").encode("cp1252"), ("Besançon", "Köln"), "--encoding"),
        (HEAD + "Köln,Ko\u0308ln,x\n", ("Köln",), "No nodes"),
        (HEAD + "007,7,x\n", ("007", "7"), "two names"),
        (HEAD + "A,NULL,x\n", ("A", "NULL"), "missing value"),
        ("Qty," + HEAD + "2,A,B,x\n", ("A", "B"), "--column count=Qty"),
        ("C,D,x\n" + HEAD + "A,B,x\n", ("A", "B"), "above the header"),
    ],
)
def test_a_guess_is_never_silent(tmp_path, caplog, moves, nodes, warning):
    assert read_instance(save(tmp_path / "moves.csv", moves)).network.node_names == nodes
    assert warning in caplog.text


def test_tables_are_found_in_a_workbook_by_name_or_by_their_columns(tmp_path, clean):
    save(tmp_path / "moves.xlsx", as_workbook(**ROWS))
    assert contents(read_instance(tmp_path)) == clean
    sheets = dict(zip(("Trips", "Depots", "Rules"), ROWS.values(), strict=True))
    book = save(tmp_path / "week.xlsx", as_workbook(Notes=[["Read me"]], **sheets))
    rules = save(tmp_path / "rules.zip", as_zip({"rules.csv": MATRIX}))
    assert contents(read_instance(book, nodes=book, compatibility=rules)) == clean
    save(book, as_workbook(Week1=ROWS["moves"], Week2=ROWS["moves"]))
    with pytest.raises(InputError, match="no sheet named moves, only 'Week1', 'Week2'"):
        read_instance(book)


def test_numbers_in_a_workbook_are_the_names_they_show(tmp_path):
    rows = [[*HEAD.strip().split(","), "departure"], [13, 5065.1, "007", datetime(2025, 3, 4, 5)]]
    moves = read_instance(save(tmp_path / "week.xlsx", as_workbook(moves=rows))).moves
    assert moves.rows() == [("13", "5065.1", "007", "2025-03-04 05:00:00")]


def test_changes_saved_by_a_spreadsheet(tmp_path):
    instance = read_instance(write_instance(tmp_path, moves=MOVES.replace("\na,", "\n007,")))
    rows = [["Plan"], ["Move ID", "To Equipment", "Count"], ["007", " long", "2,0"], []]
    text = save(tmp_path / "plan.csv", as_csv(rows, "utf-16", delimiter=";"))
    for path in (text, save(tmp_path / "plan.xlsx", as_workbook(Sheet1=rows))):
        assert verify(instance, path).figures.changes == 2
    verdict = verify(instance, save(text, "move_id,to_equipment,count\n7,long,2\n"))
    assert not verdict
    assert "'7' may stand for '007'" in str(verdict)


def test_rail_as_published_gives_the_answers_of_rail(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(data)
    run = fairsub(
        "solve data/rail-as-published/trains.csv --objective efficient --gap 0 --json --schedule "
        "--nodes data/rail-as-published/station_region_mapping.csv "
        "--compatibility data/rail/compatibility.csv --column origin=departure_station "
        "--column destination=arrival_id --column equipment=loco_req"
    )
    summary = json.loads(run.stdout)
    assert [summary[name] for name in ("imbalance_before", "imbalance", "changes")] == [
        204,
        178,
        22,
    ]
    assert "has no header" in run.stderr
    assert fairsub("verify data/rail results").exit_code == 0
    before, after = (
        list(csv.reader(path.read_text("utf-8").splitlines()))
        for path in (data / "rail-as-published/trains.csv", tmp_path / "results/schedule.csv")
    )
    assert [row[:-1] for row in after] == [row[:-1] for row in before]
    assert sum(old != new for old, new in zip(before, after, strict=True)) == 22
