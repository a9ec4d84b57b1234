"""Skipped rows, and the revised schedule in the form of the input."""

import gzip
import json
from datetime import datetime, time

import openpyxl
import pytest

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import read_instance
from fairsub_pyomo.results.verification import verify
from tests.cli.test_commands import fairsub
from tests.results.test_schedule import result_of
from tests.tables.forms import as_csv, as_workbook, save
from tests.tables.small import LONG, plan_of, write_instance

GAPS = """origin,destination,equipment,count
,B,short,many
A,B,short,3
 Z ,A, ,07
B,A,long,2
C,B,short,1
B,,#N/A,
"""


def test_blank_rows_are_refused_by_default(tmp_path):
    expected = r"in 3 rows: row 1 \(line 2\), row 3 \(line 4\), row 6 .*--skip-invalid"
    with pytest.raises(InputError, match=expected):
        read_instance(write_instance(tmp_path, moves=GAPS))


def test_skipped_rows_keep_their_numbers_and_come_back(tmp_path):
    instance = read_instance(write_instance(tmp_path, moves=GAPS), skip_invalid=True)
    result = result_of(instance, plan_of((0, LONG, 2), (2, LONG, 1)))
    assert result.changes["move_id"].to_list() == ["2", "5"]
    result.write(tmp_path / "out", schedule=True)
    expected = GAPS.replace("short,3", "short,1\nA,B,long,2").replace("C,B,short", "C,B,long")
    assert (tmp_path / "out/schedule.csv").read_text() == expected
    assert verify(instance, tmp_path / "out")
    skipped = save(tmp_path / "plan.csv", "move_id,to_equipment,count\n3,long,1\n")
    assert "no move '3'" in str(verify(instance, skipped))


def test_later_faults_keep_their_row_numbers(tmp_path):
    with pytest.raises(InputError, match=r"row 7 \(line 9\): origin 'X'"):
        read_instance(write_instance(tmp_path, moves=GAPS + "\nX,A,long,1\n"), skip_invalid=True)


def test_the_command_reports_skipped_rows(tmp_path, monkeypatch):
    monkeypatch.chdir(write_instance(tmp_path, moves=GAPS))
    run = fairsub("solve . --skip-invalid --json")
    assert json.loads(run.stdout)["skipped_rows"] == 3
    assert "blank in 3 rows" in run.stderr


def rows_with(planned):
    return [
        ["Origin ", "destination", "", "equipment", "note", "note", "equipment"],
        ["Köln", "B", "", "p", "1,50", 'a "b"', "p"],
        ["B", "Köln", "", planned, "x;y", "", planned],
    ]


@pytest.mark.parametrize(
    ("name", "encoding", "delimiter"),
    [
        ("moves.csv", "cp1252", ";"),
        ("moves.txt", "utf-16", "\t"),
        ("moves.csv.gz", "utf-8-sig", ","),
    ],
)
def test_text_comes_back_byte_for_byte(tmp_path, name, encoding, delimiter):
    save(tmp_path / name, as_csv(rows_with("q"), encoding, delimiter=delimiter))
    result_of(read_instance(tmp_path), plan_of((1, 0, 1))).write(tmp_path / "out", schedule=True)
    written = (tmp_path / "out" / name.replace("moves", "schedule")).read_bytes()
    written = gzip.decompress(written) if name.endswith(".gz") else written
    assert written == as_csv(rows_with("p"), encoding, delimiter=delimiter)


def test_a_name_beyond_the_code_page_gives_unicode(tmp_path):
    save(tmp_path / "moves.csv", "origin,destination,equipment\nKöln,B,p\n".encode("cp1252"))
    save(tmp_path / "compatibility.csv", "equipment,substitute\np,тент\n")
    result_of(read_instance(tmp_path), plan_of((0, 1, 1))).write(tmp_path / "out", schedule=True)
    assert read_instance(tmp_path / "out/schedule.csv").moves.rows() == [("Köln", "B", "тент")]


def test_a_workbook_comes_back_with_its_numbers_and_dates(tmp_path):
    rows = [
        ("origin", "destination", "equipment", "departure", "miles"),
        ("007", 7, "p", datetime(2025, 3, 4, 5, 6), 12.5),
        (7, "<r>x</r>", "q", time(7, 30), None),
    ]
    instance = read_instance(save(tmp_path / "week.xlsx", as_workbook(Trips=rows)))
    result_of(instance, plan_of((1, 0, 1))).write(tmp_path / "out", schedule=True)
    revised = openpyxl.load_workbook(tmp_path / "out/schedule.xlsx")["Trips"]
    assert list(revised.values) == [*rows[:2], (7, "<r>x</r>", "p", time(7, 30), None)]
