import pytest

from fairsub_pyomo import InputError, read_instance
from tests.rules.small import (
    CAPACITIES,
    COMPOSITES,
    COSTS,
    SCHEDULERS,
    SITES,
    moves,
    rules_of,
    write,
)

TABLES = [
    ("composites", "equipment,unit\ndouble,short\n", "no column 'quantity'"),
    ("composites", COMPOSITES + "double,,2\n", "row 1 (line 2): unit is blank"),
    ("composites", COMPOSITES + "double,short,\n", "quantity is blank"),
    *[
        ("composites", f"{COMPOSITES}double,short,{bad}\n", f"quantity is '{bad}'")
        for bad in ("0", "-2", "1.5", "two", "1001", "1e30")
    ],
    ("composites", COMPOSITES + "double,x,40\nx,short,40\n", "'double' holds 1,600 units"),
    ("composites", COMPOSITES + "double,double,2\n", "'double' holds 'double'"),
    ("composites", COMPOSITES + "double,x,1\nx,double,1\n", "cannot be made of itself"),
    ("composites", COMPOSITES + "double,short,1\ndouble,short,1\n", "already given in row 1"),
    ("composites", COMPOSITES + "double,Short,2\n", "'Short', and the fleet has 'short'"),
    ("composites", COMPOSITES + "Double,short,2\n", "'Double', and the fleet has 'double'"),
    ("composites", COMPOSITES + "double,dolly,1\nlong,Dolly,1\n", "differ only in case"),
    ("site_limits", "site,equipment\nA,long\n", "--column node=site"),
    ("site_limits", SITES + "A,long\nZ,long\n", "row 2 (line 3): node 'Z' is not in"),
    ("site_limits", SITES + "A,\n", "equipment is blank"),
    ("site_limits", SITES + "A,long\nB,LONG\n", "row 2 (line 3): equipment names 'LONG'"),
    ("site_limits", "node,equipment,allowed\nA,long,yes\n", "no column 'allowed'"),
    ("capacities", "equipment,cube\nshort,1\n", "--column capacity=cube"),
    ("capacities", CAPACITIES + "short,-1\n", "capacity is '-1'"),
    ("capacities", CAPACITIES + "short,20 t\n", "capacity is '20 t'"),
    ("capacities", CAPACITIES + 'short,"2,000"\n', "--decimal"),
    ("capacities", CAPACITIES + "short,1\nshort,2\n", "'short' is already given in row 1"),
    ("capacities", CAPACITIES + "Short,1\n", "the fleet has 'short'"),
    ("capacities", CAPACITIES + "short,1\n", "needs each move's volume"),
    ("costs", "equipment,substitute,price\nshort,long,1\n", "--column cost=price"),
    ("costs", "equipment,cost\nshort,1\n", "no column 'substitute'"),
    ("costs", COSTS + "short,long,-1,\n", "cost is '-1'"),
    ("costs", COSTS + "short,long,1e10,\n", "from 0 to 1,000,000,000"),
    ("costs", COSTS + "short,long,1,inf\n", "cost_per_mile is 'inf'"),
    ("costs", COSTS + "short,long,,\n", "there is no cost"),
    ("costs", COSTS + "short,long,1,\nshort,long,2,\n", "already given in row 1"),
    ("costs", COSTS + "short,*,1,\n*,long,2,\n", "differ for 'short' to 'long'"),
    ("costs", COSTS + "short,Long,1,\n", "substitute names 'Long'"),
    ("costs", COSTS + "*,*,,0.5\n", "needs each move's miles"),
    ("schedulers", "scheduler,email\nNorth,n\n", "no column 'weight' or 'max_changes'"),
    ("schedulers", SCHEDULERS + "East,,1\n", "scheduler 'East' is not in"),
    ("schedulers", SCHEDULERS + "North,1,\n", "no weight for 'South'"),
    ("schedulers", SCHEDULERS + "North,1,\nSouth,,2\n", "weight is blank"),
    ("schedulers", SCHEDULERS + "North,1,\nSouth,0,\n", "a weight above 0"),
    ("schedulers", SCHEDULERS + "North,1,\nSouth,1e-9,\n", "times the smallest"),
    ("schedulers", SCHEDULERS + "North,,2.5\n", "max_changes is '2.5'"),
    ("schedulers", SCHEDULERS + "North,,-1\n", "max_changes is '-1'"),
    ("schedulers", SCHEDULERS + "North,,1\nNorth,,2\n", "already given in row 1"),
    ("moves", moves(locked=["", "maybe", ""]), "row 2 (line 3): locked is 'maybe'"),
    ("moves", moves(allowed=["yes", "no", ""]), "holds 'no', 'yes', not types"),
    ("moves", moves(allowed=["", "short|Long", ""]), "row 2 (line 3): allowed names 'Long'"),
    ("moves", moves(allowed=["", "|", ""]), "allowed is '|'"),
    ("moves", moves(change_cost=[1, -1, 1]), "row 2 (line 3): change_cost is -1"),
    ("moves", moves(change_cost=[1, "five", 1]), "change_cost is 'five'"),
]


@pytest.mark.parametrize(("table", "text", "expected"), TABLES, ids=[case[2] for case in TABLES])
def test_a_bad_rule_is_refused(tmp_path, table, text, expected):
    with pytest.raises(InputError, match=f"{table}.csv") as refusal:
        rules_of(tmp_path, **{table: text})
    assert expected in str(refusal.value)


@pytest.mark.parametrize(
    ("role", "cell"), [("volume", "big"), ("volume", -1), ("miles", -1), ("miles", "")]
)
def test_a_bad_amount_is_refused_only_when_a_rule_needs_it(tmp_path, role, cell):
    rules_of(tmp_path, moves=(text := moves(**{role: [1, cell, 1]})))
    needs = {"volume": {"capacities": CAPACITIES}, "miles": {"costs": COSTS + "*,*,0,1\n"}}
    with pytest.raises(InputError, match=rf"moves.csv, row 2 \(line 3\): {role} is"):
        rules_of(tmp_path, moves=text, **needs[role])


def test_a_named_column_must_be_there(tmp_path):
    write(tmp_path, costs=COSTS + "*,*,1,\n")
    with pytest.raises(InputError, match="no column 'rate'"):
        read_instance(tmp_path, columns={"cost_per_mile": "rate"})


def test_a_respelt_node_is_refused_with_no_nodes_table(tmp_path):
    with pytest.raises(InputError, match="which has 'A'"):
        rules_of(tmp_path, nodes=None, site_limits=SITES + "a,long\n")


def test_schedulers_need_a_nodes_table(tmp_path):
    with pytest.raises(InputError, match="'North' is not in a nodes table"):
        rules_of(tmp_path, nodes=None, schedulers=SCHEDULERS + "North,1,\n")


def test_costs_for_too_many_types_are_refused(tmp_path):
    rows = "".join(f"A,B,t{k},1\n" for k in range(2001))
    with pytest.raises(InputError, match="2,001 types with costs"):
        rules_of(
            tmp_path, moves="origin,destination,equipment,change_cost\n" + rows, compatibility=None
        )
