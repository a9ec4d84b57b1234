"""Rows that are left out: by a filter, as invalid, or because they stand for no moves."""

import json
from datetime import date

import numpy as np
import polars as pl
import pytest
from click.testing import CliRunner

from fairsub_pyomo import InputError, Instance, read_instance, solve, verify
from fairsub_pyomo.cli.main import main
from tests.tables.small import write_instance

MOVES = """origin,destination,equipment,count,Carrier,departure
A,B,wide,9,ZZ,2025-03-03 08:00
A,B,short,3, XY ,2025-03-03 23:59
A,,short,1,XY,2025-03-03 09:00
A,C,odd,0,XY,2025-03-04 09:00
B,A,long,2,XW,2025-03-04 23:59
B,A,short,1,XY,2025-03-05 00:00
,B,long,many,,2025-03-02 10:00
"""
PAIRS = "equipment,substitute\nshort,long\n"
CHOICE = {"where": {"carrier": ["XY", "XW"]}, "until_date": "2025-03-04", "skip_invalid": True}


@pytest.fixture
def week(tmp_path):
    return write_instance(tmp_path / "week", moves=MOVES, nodes=None, compatibility=PAIRS)


def test_rows_left_out_are_counted_keep_their_numbers_and_come_back(week):
    instance = read_instance(week, **CHOICE)
    assert (instance.filtered_rows, instance.skipped_rows) == (3, 1)
    assert instance.network.equipment_names == ("long", "short")
    result = solve(instance)
    assert result.changes.select("move_id", "count").rows() == [("2", 2)]
    assert verify(instance, result.changes).ok
    expected = MOVES.splitlines()
    expected[2:3] = [f"A,B,{part}, XY ,2025-03-03 23:59" for part in ("short,1", "long,2")]
    assert result.schedule().write_csv().splitlines() == expected
    for left_out in "134":
        assert not verify(instance, result.changes.with_columns(move_id=pl.lit(left_out))).ok


@pytest.mark.parametrize("seed", range(20))
def test_filtering_is_the_same_as_deleting_the_rows(seed):
    rng = np.random.default_rng(seed)
    values = {
        "origin": ["A", "B", "C", ""],
        "destination": ["A", "B", "C"],
        "equipment": ["s", "l"],
        "count": [0, 1, 4],
        "lot": [1.0, 2.0, 2.5],
        "date": [f"2025-03-0{day}" for day in range(1, 8)],
    }
    moves = pl.DataFrame({name: rng.choice(each, 80) for name, each in values.items()})
    rows = moves.with_row_index(offset=1).rows(named=True)
    asked = [r for r in rows if r["lot"] != 2 and "2025-03-02" <= r["date"] <= "2025-03-05"]
    planned = [r for r in asked if r["origin"] and r["count"]]
    period = {"from_date": date(2025, 3, 2), "until_date": "2025-03-05"}
    instance = Instance(moves, where={"lot": ["1", "2.5"]}, skip_invalid=True, **period)
    assert instance.moves.rows() == [tuple(row.values())[1:] for row in planned]
    assert instance.filtered_rows == len(rows) - len(asked)
    assert instance.skipped_rows == sum(not row["origin"] for row in asked)
    assert {*range(1, 81)} - {*instance.network.skipped + 1} == {r["index"] for r in planned}


def test_a_fault_is_placed_by_its_line_in_the_whole_file(week):
    with pytest.raises(InputError, match=r"origin is blank in 1 row: row 7 \(line 8\)"):
        read_instance(week, where={"destination": "B"})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"where": {"carrier": "xy"}}, "no row has 'xy' in 'Carrier'.*the column has 'XY'"),
        ({"where": {"airline": "XY"}}, "column 'airline', and there is none.*'Carrier'"),
        ({"where": {"carrier": "ZZ", "origin": "B"}}, "no row meets --where in all of"),
        ({"where": {"carrier": 7}}, "where must map"),
        ({"where": {"carrier": []}}, "where must map"),
        ({"where": "carrier=XY"}, "where must map"),
        ({"from_date": "2025-04-01"}, "no row departs.*from 2025-03-02 to 2025-03-05"),
        ({"from_date": "03/04/2025"}, "--from cannot be.*YYYY-MM-DD"),
        ({"from_date": "2025-03-04", "until_date": "2025-03-03"}, "is after"),
        ({"distance_unit": "leagues"}, "Choose from miles, km"),
        ({"nulls": [0]}, "nulls must be texts"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(week, arguments, message):
    with pytest.raises(InputError, match=message):
        read_instance(week, **arguments)


def test_an_alternative_that_no_row_has_is_a_warning(week, caplog):
    assert read_instance(week, where={"Carrier": ["ZZ", "QQ"]}).moves.height == 1
    assert "no row has 'QQ' in 'Carrier'" in caplog.text


def test_a_column_is_also_known_by_its_role_and_a_value_may_be_blank():
    moves = pl.DataFrame({"a": ["A", "B", "B"], "destination": "C", "equipment": "s"})
    moves = moves.with_columns(cancelled=pl.Series([None, "yes", " "]))
    instance = Instance(moves, columns={"origin": "a"}, where={"origin": "B", "cancelled": ""})
    assert instance.network.skipped.tolist() == [0, 1]


def test_a_row_to_be_skipped_needs_no_date(tmp_path):
    week = write_instance(tmp_path, moves=MOVES + "Total,,,16,,\n", nodes=None, compatibility=None)
    instance = read_instance(week, from_date="2025-03-05", skip_invalid=True)
    assert (instance.moves.height, instance.skipped_rows, instance.filtered_rows) == (1, 3, 4)


def test_a_row_of_no_moves_needs_no_type_and_no_known_node(tmp_path):
    moves = "origin,destination,equipment,count\nA,B,short,2\nB,A,long,2\nA,Z,,0\n"
    instance = read_instance(write_instance(tmp_path, moves=moves))
    summary = solve(instance).summary
    assert (summary.imbalance_before, summary.imbalance, instance.skipped_rows) == (8, 0, 0)


def test_a_new_id_is_not_that_of_a_row_left_out(tmp_path):
    moves = "move_id,origin,destination,equipment,count\n"
    moves += "a,A,B,short,3\nb,B,A,long,2\nc,B,A,short,1\na#2,A,B,long,0\n"
    schedule = solve(read_instance(write_instance(tmp_path, moves=moves))).schedule()
    assert schedule["move_id"].to_list() == ["a", "a##2", "b", "c", "a#2"]


def test_reading_holds_what_was_given_and_reads_the_same_again(week, monkeypatch):
    assert read_instance(week, where={"carrier": "ZZ"}).reading == {"where": {"carrier": ["ZZ"]}}
    monkeypatch.chdir(week)
    others = {"nulls": "odd", "distance_unit": "km", "from_date": date(2025, 3, 1)}
    first = read_instance("moves.csv", compatibility="compatibility.csv", **CHOICE, **others)
    monkeypatch.chdir(week.parent)
    again = read_instance(week / "moves.csv", **json.loads(json.dumps(first.reading)))
    assert again.reading == first.reading and len(first.reading) == 7
    assert again.moves.equals(first.moves) and again.distance_unit == "km"


def test_the_flags_reach_the_reader(tmp_path):
    lines = ["A,B,short,x,2025-03-03", "B,A,long,y,2025-03-03", "A,B,NULL,x,2025-03-03"]
    lines += ["A,B,long,z,2025-03-03", "A,B,long,x,2025-03-02", "A,B,long,x,2025-03-04"]
    (tmp_path / "routes.csv").write_text("\n".join(lines))
    flags = (
        "--no-header --column origin=1 --column destination=2 --column equipment=3 --column date=5 "
        "--null NULL --skip-invalid --where 4=x --where 4=y --from 2025-03-03 --until 2025-03-03"
    )
    arguments = ["solve", str(tmp_path / "routes.csv"), *flags.split(), "--json"]
    summary = json.loads(CliRunner().invoke(main, [*arguments, "--out", tmp_path / "out"]).stdout)
    figures = ("imbalance_before", "imbalance", "skipped_rows", "filtered_rows")
    assert [summary[name] for name in figures] == [4, 0, 1, 3]
