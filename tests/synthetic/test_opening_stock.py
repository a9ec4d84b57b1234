from collections import Counter

import pytest

from fairsub_pyomo import InputError
from fairsub_pyomo.synthetic import generate

PARTS = {"r2": ["r9", "r9"], "r4": ["r5", "r9"]}


@pytest.mark.parametrize(
    ("name", "asked"), [("rotations", {"moves": 500}), (1, {"thin": True, "rules": True})]
)
def test_the_stock_is_what_a_replay_needs_and_a_spare_per_ten(name, asked):
    tables = generate(name, stock=True, **asked)
    events = []
    for move in tables.moves.iter_rows(named=True):
        for unit in PARTS.get(move["equipment"], [move["equipment"]]):
            events.append((move["departure"], 1, (move["origin"], unit)))
            events.append((move["arrival"], -1, (move["destination"], unit)))
    out, need = Counter(), Counter()
    for _, step, cell in sorted(events):
        out[cell] += step
        need[cell] = max(need[cell], out[cell])
    written = {(node, unit): count for node, unit, count in tables.stock.rows()}
    assert written == {cell: count + count // 10 for cell, count in need.items() if count}


def test_a_stock_table_is_never_left_beside_other_moves(tmp_path):
    generate("tiny", stock=True).write(tmp_path)
    generate("tiny", 1, stock=True).write(tmp_path)
    moves = (tmp_path / "moves.csv").read_bytes()
    with pytest.raises(InputError, match=r"stock\.csv would be left .* add --stock"):
        generate("tiny", 2).write(tmp_path)
    assert (tmp_path / "moves.csv").read_bytes() == moves
