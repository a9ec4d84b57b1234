"""Master lists, currency marks, stand-ins for blanks, and schedules that cannot change."""

import numpy as np
import pytest

from fairsub_pyomo import InputError, read_instance, solve
from fairsub_pyomo.repositioning.coordinates import read_coordinates
from tests.tables.small import write_instance

HEAD = "origin,destination,equipment"
MOVES = f"{HEAD}\nA,B,short\nB,A,long\n"
NODES = "node,scheduler\nA,West\nB,East\n"


@pytest.fixture
def read(tmp_path):
    def read(**tables):
        plain = {"moves": MOVES, "nodes": NODES, "compatibility": None}
        return read_instance(write_instance(tmp_path, **plain | tables))

    return read


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("C,\n,North\n", "2 rows: row 3 (line 4), row 4 (line 5). In the first, node 'C' has no"),
        ("\\N,West\n\\N,East\n", "has scheduler 'East', and 'West' above"),
        ("Hub,West\nhub,East\n", "'hub' is also written 'Hub'"),
        ("a,West\n", "'a' is also written 'A'"),
        ("C,west\n", "'west' is also written 'West'"),
        ("#N/A,West\n", "the node is blank"),
    ],
)
def test_a_fault_in_a_row_that_no_move_uses_is_a_warning(read, caplog, rows, fault):
    network = read(nodes=NODES + rows).network
    assert network.scheduler_names == ("East", "West")
    assert network.node_scheduler[network.origin].tolist() == [1, 0]
    assert fault in caplog.text


@pytest.mark.parametrize(
    ("row", "fault"),
    [("A,", "scheduler is blank"), ("A,East", "'East' here"), ("a,East", "differ only in case")],
)
def test_a_fault_in_a_row_in_use_is_refused_by_its_line(read, row, fault):
    with pytest.raises(InputError, match=rf"row 4 \(line 5\).*{fault}"):
        read(nodes=f"{NODES}C,\n{row}\n")


def test_the_other_tables_and_columns_outlast_a_row_left_out(read):
    nodes = "node,scheduler,latitude,longitude\nC,,1,1\nA,West,2,3\nB,East,4,5\n"
    instance = read(nodes=nodes, site_limits="node,equipment\nC,long\nB,short\n")
    assert read_coordinates(instance).tolist() == [[2, 3], [4, 5]]
    assert instance.rulebook.rules[0].barred.tolist() == [[False, False], [False, True]]


def costs(*cells):
    pairs = zip(("short,long", "long,short"), cells, strict=True)
    return "equipment,substitute,cost\n" + "".join(f'{pair},"{cell}"\n' for pair, cell in pairs)


@pytest.mark.parametrize(
    ("cells", "amounts"),
    [
        (("$20", "7.5"), [20, 7.5]),
        (("$1,200", "USD 3"), [1200, 3]),
        (("$1,200", "$2,5"), [1.2, 2.5]),
        (("1.234,50\xa0€", "3 EUR"), [1234.5, 3]),
        (("£ 0.25", " £ -  "), [0.25, 0]),
        (("R$ 12,5", "R$3"), [12.5, 3]),
        (("20 zł", "5 PLN"), [20, 5]),
    ],
)
def test_a_cost_may_have_a_currency_mark(read, cells, amounts):
    per_move = read(costs=costs(*cells)).network.fleet.costs.per_move
    assert [per_move[1, 0], per_move[0, 1]] == amounts


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("€20", r"Other costs are in \$"),
        ("20¢", "plain number"),
        ("$", "plain number"),
        ("$20k", "plain number"),
        ("-$20", "plain number"),
        ("$-20", "plain number"),
    ],
)
def test_a_cost_that_is_no_amount_in_the_one_currency_is_refused(read, cell, message):
    with pytest.raises(InputError, match=f"row 2.*{message}"):
        read(costs=costs("$5", cell))


def test_the_moves_costs_share_the_currency(read):
    moves = f"{HEAD},change_cost\nA,B,short,$4\nB,A,long,\n"
    assert read(moves=moves).network.fleet.costs.extra.tolist() == [4, 0]
    with pytest.raises(InputError, match="one currency"):
        read(moves=moves, costs=costs("€1", "€2"))


@pytest.mark.parametrize("name", ["NULL", "N/A", "\\N", "NA"])
def test_no_move_changes_to_a_stand_in_for_a_blank_unless_a_table_lists_it(read, name):
    ring = {"moves": f"{HEAD}\nA,B,short\nB,C,{name}\nC,A,{name}\n", "nodes": None}
    assert solve(read(**ring)).changes["to_equipment"].to_list() == ["short", "short"]
    listed = read(**ring, costs=f"equipment,substitute,cost\nshort,{name},1\n")
    assert np.asarray(listed.network.compatible).all()
    listed = read(**ring, compatibility=f"equipment,substitute\nshort,{name}\n")
    assert solve(listed).changes["to_equipment"].to_list() == [name]


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"moves": MOVES.replace("long", "short")}, "column 'equipment' has no type but 'short'"),
        ({"compatibility": "equipment,substitute\nwide,long\n"}, "no substitute for 'long', 'sh"),
        ({"moves": f"{HEAD},locked\nA,B,short,1\nB,A,long,1\n"}, "is locked"),
        ({"site_limits": "node,equipment\nA,short|long\n"}, "cannot take the new type"),
        ({"schedulers": "scheduler,max_changes\nWest,0\nEast,0\n"}, "max_changes is 0"),
    ],
)
def test_a_schedule_that_cannot_change_gets_the_reason(read, caplog, tables, reason):
    assert solve(read(**tables)).summary.changes == 0
    (warning,) = (each for each in caplog.messages if "no move can change" in each)
    assert reason in warning


def test_one_free_move_among_thousands_is_enough(read, caplog):
    read(moves=f"{HEAD},locked\nA,B,short,1\nB,A,long,0\n" + "A,B,short,1\n" * 3000)
    assert "no move can change" not in caplog.text
