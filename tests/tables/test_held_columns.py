"""Columns that are read only when asked for, or held in another form, come back as written."""

import pickle

import polars as pl
import pytest

from fairsub_pyomo import InputError, read_instance, solve, verify
from fairsub_pyomo.tables.formats.entries import reading_in_place

HEADER = "move_id,origin,destination,equipment,note,departure\n"


def written(tmp_path, *rows, header=HEADER):
    (path := tmp_path / "moves.csv").write_text(header + "".join(f"{row}\n" for row in rows))
    return path


@pytest.mark.parametrize("late", ["007", "+7", " 9", "7.0", "-3", "0", "x", "9" * 10, "9" * 30])
def test_an_odd_id_after_plain_ones_stays_as_written(tmp_path, monkeypatch, late):
    monkeypatch.setattr("fairsub_pyomo.tables.schema.ids._SAMPLE", 1)
    path = written(tmp_path, "7,A,B,p,,", "", f"{late},B,A,q,,")
    assert read_instance(path).moves["move_id"].to_list() == ["7", late.strip()]


def test_a_number_is_found_only_as_it_is_written(tmp_path):
    instance = read_instance(written(tmp_path, "7,A,B,p,,", "5,B,A,q,,"))
    for name, ok in {"7": True, "07": False, "+7": False, "x": False}.items():
        changes = pl.DataFrame({"move_id": [name], "to_equipment": ["q"], "count": [1]})
        assert verify(instance, changes).ok == ok


def test_rows_line_up_after_blanks_headers_and_filters_though_the_file_is_gone(tmp_path):
    rows = ["1,A,B,p,a,08:00", "", "2,C,A,p,b,09:00", HEADER.strip(), ",,,,c,", "4,B,A,p,d,11:00"]
    path = written(tmp_path, *rows)
    instance = read_instance(path, where={"origin": ["A", "B"]})
    path.unlink()
    copy = pickle.loads(pickle.dumps(instance))
    assert copy.moves.select("note", "departure").rows() == [("a", "08:00"), ("d", "11:00")]
    assert solve(instance).schedule()["note"].to_list() == ["a", "b", "c", "d"]


def test_a_fault_past_the_columns_that_are_held_is_refused(tmp_path):
    rows = ["A,B,p,x"] * 2_000 + ["B,A,q,x,,y"]
    with pytest.raises(InputError, match="line 2002: the row has more fields"):
        read_instance(written(tmp_path, *rows, header="origin,destination,equipment,note\n"))


def test_a_file_that_changes_under_a_command_costs_no_plan(tmp_path, caplog):
    path = written(tmp_path, "A,B,p,x", "B,A,q,y", header="origin,destination,equipment,note\n")
    with reading_in_place():
        instance = read_instance(path)
    path.write_text("gone")
    summary = solve(instance).summary
    assert (summary.changes, summary.rows_digest) == (1, None)
    assert "changed during the run" in caplog.text
