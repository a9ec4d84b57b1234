"""Texts that stand for a blank cell."""

import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, read_instance
from tests.results.test_schedule import result_of
from tests.tables.forms import save
from tests.tables.small import LONG, plan_of, write_instance

NULLS = ["NULL", "\\N"]
MOVES = """origin,destination,equipment,count,locked,note
B,A,NULL,1,no,\\N
A,B,short,3,\\N, NULL
NULL,A,long,NULL,,a
B,A,long,2,NULL,NULLS
"""


def test_a_null_is_no_name(tmp_path):
    write_instance(tmp_path, moves=MOVES.replace("long,NULL", "long,1"))
    with pytest.raises(InputError, match=r"blank in 2 rows: row 1 .*row 3"):
        read_instance(tmp_path, nulls=NULLS)


def test_nulls_are_blank_and_come_back_as_written(tmp_path):
    write_instance(tmp_path, moves=MOVES.replace("\nA", "\n\nA"))
    instance = read_instance(tmp_path, nulls=NULLS, skip_invalid=True)
    assert instance.moves.select("locked", "note").rows() == [(None, None), (None, "NULLS")]
    result_of(instance, plan_of((0, LONG, 1))).write(tmp_path / "out", schedule=True)
    expected = MOVES.replace("short,3", "short,2,\\N, NULL\nA,B,long,1")
    assert (tmp_path / "out/schedule.csv").read_text() == expected


def test_nulls_hold_in_every_table(tmp_path):
    save(write_instance(tmp_path) / "schedulers.csv", "scheduler,max_changes\nNorth,NULL\n")
    with pytest.raises(InputError, match="'NULL'"):
        read_instance(tmp_path)
    assert "schedulers" in read_instance(tmp_path, nulls=NULLS).files


def test_a_stored_number_may_be_null():
    moves = pl.DataFrame({"origin": [1, -999], "destination": 2, "equipment": 3, "miles": -999.0})
    instance = Instance(moves, nulls=["-999"], skip_invalid=True)
    assert instance.moves.rows() == [("1", "2", "3", None)]
    schedule = result_of(instance, plan_of()).schedule()
    assert schedule.rows() == [("1", "2", "3", -999.0), ("-999", "2", "3", -999.0)]
