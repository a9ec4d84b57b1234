from math import inf

import polars as pl
import pytest

from fairsub_pyomo import Instance, read_instance
from fairsub_pyomo.core.fleet import Fleet
from tests.rules.small import (
    CAPACITIES,
    COMPOSITES,
    COSTS,
    SCHEDULERS,
    SITES,
    arrays_of,
    moves,
    rules_of,
    write,
)

DOUBLE = COMPOSITES + "double,short,2\n"


def test_no_rules_and_blank_rules_are_none(tmp_path, caplog):
    blank = dict.fromkeys(["locked", "allowed", "change_cost"], ("", "", ""))
    empty = {"composites": COMPOSITES, "site_limits": SITES, "schedulers": SCHEDULERS}
    for tables in ({}, {"moves": moves(**blank)}, empty):
        assert vars(rules_of(tmp_path, **tables)) == vars(Fleet())
    assert not caplog.text


def test_nested_composites_expand_to_units_that_need_not_run(tmp_path, caplog):
    rows = "double,pup,2\ndouble,dolly,1\npup,short,3\npup,dolly,1\nlong,long,1\n"
    found = rules_of(tmp_path, composites=COMPOSITES + rows).composites
    assert found.unit_names == ("dolly", "long", "short")
    assert found.quantity.tolist() == [[3, 0, 6], [0, 1, 0], [0, 0, 1]]
    assert not caplog.text


def test_barring_a_part_bars_what_holds_it_and_not_the_reverse(tmp_path):
    composites = COMPOSITES + "double,pup,2\npup,short,1\n"
    sites = SITES + "A,short\nB,double\nC,pup|long\n"
    barred = rules_of(tmp_path, composites=composites, site_limits=sites).barred
    assert barred.tolist() == [[1, 0, 1], [1, 0, 0], [1, 1, 0]]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("short,0.7\nlong,3\nshort,0.7\n", [2.1, 3, 0.7]),
        ("short,2\ndouble,5\nlong,\n", [5, inf, 2]),
        ("long,0\n", [inf, 0, inf]),
    ],
)
def test_capacities(tmp_path, caplog, rows, expected):
    rules = rules_of(
        tmp_path,
        moves=moves(volume=[0.5, "", 2.1]),
        composites=COMPOSITES + "double,short,3\n",
        capacities=CAPACITIES + rows,
    )
    assert (rules.capacity.tolist(), rules.volume.tolist()) == (expected, [0.5, 0, 2.1])
    assert ("gives no capacity" in caplog.text) == (inf in expected)
    assert "volume is blank in 1 row: row 2" in caplog.text
    assert "cannot hold" not in caplog.text


@pytest.mark.parametrize("cell", ["short|long", "long; short", '"short, long,"'])
def test_lists_and_locks(tmp_path, cell):
    rules = rules_of(tmp_path, moves=moves(allowed=[cell, "", "double"], Locked=["", "Yes", "no"]))
    assert rules.lists[rules.line].tolist() == [[0, 1, 1], [1, 1, 1], [1, 0, 0]]
    assert rules.locked.tolist() == [False, True, False]


@pytest.mark.parametrize("lists", [["53,dry|b", "53,dry"], [["53,dry", "b"], ["53,dry"]]])
def test_a_type_may_have_a_separator_in_its_name(lists):
    frame = pl.DataFrame(
        {"origin": "A", "destination": "B", "equipment": ["b", "53,dry"], "allowed": lists}
    )
    rules = arrays_of(Instance(frame))
    assert rules.lists[rules.line].tolist() == [[1, 1], [1, 0]]


def test_the_most_specific_cost_holds(tmp_path, caplog):
    rows = "short,double,4,\n*,*,1,\nshort,*,2,\n*,double,3,0.5\n"
    text = moves(miles=["", 10, ""], change_cost=["", 7, ""])
    costs = rules_of(tmp_path, moves=text, costs=COSTS + rows).costs
    assert costs.per_move.tolist() == [[0, 1, 1], [3, 0, 1], [4, 2, 0]]
    assert costs.per_mile.tolist() == [[0, 0, 0], [0.5, 0, 0], [0, 0, 0]]
    assert (costs.miles.tolist(), costs.extra.tolist()) == ([0, 10, 0], [0, 7, 0])
    assert not caplog.text


def test_a_cost_by_move_needs_no_table(tmp_path):
    costs = rules_of(tmp_path, moves=moves(change_cost=[1, "", 2.5])).costs
    assert costs.extra.tolist() == [1, 0, 2.5]
    assert not costs.per_move.any() and not costs.per_mile.any()


def test_weights_and_caps_follow_the_names(tmp_path):
    rules = rules_of(tmp_path, schedulers=SCHEDULERS + "South,2.5,0\nNorth,1,\n")
    assert (rules.weight.tolist(), rules.max_changes.tolist()) == ([1, 2.5], [inf, 0])


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"composites": COMPOSITES + "triple,short,3\n"}, "can take: 'triple'"),
        ({"composites": COMPOSITES + "double,shrot,2\n"}, "'shrot' is balanced apart from 'short'"),
        ({"site_limits": SITES + "A,wide\n"}, "can take: 'wide'"),
        ({"site_limits": SITES + "Z,long\n", "nodes": None}, "nodes that no move uses: 'Z'"),
        ({"capacities": CAPACITIES + "wide,1\n", "moves": moves(volume="111")}, "take: 'wide'"),
        ({"costs": COSTS + "*,*,1,\nwide,long,1,\n"}, "can take: 'wide'"),
        ({"costs": COSTS + "*,long,1,\n*,short,0,\n"}, "'long' to 'double', 'short' to 'double'. "),
        ({"moves": moves(allowed=["short|wide", "", ""])}, "can take: 'wide'"),
    ],
)
def test_what_may_be_a_slip_gives_a_warning_and_adds_no_type(tmp_path, caplog, tables, warning):
    network = read_instance(write(tmp_path, **tables)).network
    assert network.equipment_names == ("double", "long", "short")
    assert warning in caplog.text


def test_breaches_are_counted_by_the_rows_of_the_file(tmp_path, caplog):
    rows = "A,,short,bad,bad,Long\nA,B,short,9,no,\nB,A,long,1,yes,short\nB,C,double,9,no,\n"
    write(
        tmp_path,
        moves="origin,destination,equipment,volume,locked,allowed\n" + rows,
        composites=DOUBLE,
        capacities=CAPACITIES + "short,4\nlong,4\n",
        site_limits=SITES + "C,short\n",
    )
    rules = arrays_of(read_instance(tmp_path, skip_invalid=True))
    assert (rules.volume.tolist(), rules.locked.tolist()) == ([9, 1, 9], [False, True, False])
    assert "cannot take the planned type in 1 row: row 4 (line 5)." in caplog.text
    assert "cannot hold the volume in 2 rows: row 2 (line 3), row 4 (line 5)." in caplog.text
    assert "not on the list in 1 row: row 3 (line 4)." in caplog.text


def test_columns_may_be_renamed_in_some_tables_only(tmp_path):
    write(
        tmp_path,
        moves=moves(fixed="010").replace("equipment", "trailer"),
        composites=DOUBLE,
        costs="trailer,to,price\n*,*,3\n",
    )
    names = {"equipment": "trailer", "substitute": "to", "cost": "price", "locked": "fixed"}
    rules = arrays_of(read_instance(tmp_path, columns=names))
    assert rules.costs.per_move[0].tolist() == rules.costs.per_move[:, 0].tolist() == [0, 3, 3]
    assert rules.composites.quantity[0].tolist() == [0, 2]
    assert rules.locked.tolist() == [False, True, False]
