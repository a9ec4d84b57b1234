import json

import polars as pl
import pytest

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.results.verification import verify


def test_written_results_verify(instance, result, tmp_path):
    result.write(tmp_path)
    verdict = verify(instance, tmp_path / "changes.csv")
    assert verdict
    assert verdict.summary_agrees is True
    assert verdict.figures.burdens == result.summary.burdens


def test_three_columns_are_enough(instance, result):
    verdict = verify(instance, result.changes.select("move_id", "to_equipment", "count"))
    assert (verdict.ok, verdict.summary_agrees, verdict.figures.imbalance) == (True, None, 2)
    with pytest.raises(InputError, match="no column 'count'"):
        verify(instance, result.changes.drop("count"))


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ({"move_id": "z"}, "there is no move 'z'"),
        ({"move_id": None}, "there is no move ''"),
        ({"origin": "A"}, "origin is 'A', but move 'd' has 'C'"),
        ({"destination": None}, "destination is ''"),
        ({"scheduler": "North"}, "scheduler is 'North'"),
        ({"from_equipment": "wide"}, "from_equipment is 'wide'"),
        ({"kind": "collaborative"}, "kind is 'collaborative'"),
        ({"to_equipment": "{huge}"}, "no equipment type '{huge}'"),
        ({"to_equipment": "short"}, "already has 'short'"),
        ({"move_id": "c", "to_equipment": "short"}, "'short' may not replace 'long'"),
        ({"count": 2}, "it has only 1"),
        ({"count": -1}, "count is '-1'"),
    ],
)
def test_a_wrong_row_is_named(instance, result, changed, expected):
    first, second = result.changes.to_dicts()
    verdict = verify(instance, pl.DataFrame([first, second | changed]))
    assert not verdict
    assert all(problem.startswith("changes, row 2: ") for problem in verdict.problems)
    assert expected in str(verdict)


def test_rows_count_together_against_their_move(instance, result):
    verdict = verify(instance, pl.concat([result.changes, result.changes.head(1)]))
    assert [problem.split(":")[0] for problem in verdict.problems] == [
        "changes, row 1",
        "changes, row 3",
    ]


@pytest.mark.parametrize("move_id", ["0", "5", "01", "1.0", "a"])
def test_without_ids_only_row_numbers_name_moves(instance, move_id):
    changes = pl.DataFrame({"move_id": ["1", move_id], "to_equipment": "long", "count": 1})
    verdict = verify(Instance(instance.moves.drop("move_id")), changes)
    assert verdict.problems == (f"changes, row 2: there is no move {move_id!r}.",)


@pytest.mark.parametrize(
    "changed",
    [
        {"imbalance": 0},
        {"burdens": {"North": 1, "South": 2, "[red]West": 0}},
        {"objective_value": 2},
        {"format_version": 7},
    ],
)
def test_a_summary_that_disagrees_fails(instance, result, tmp_path, changed):
    result.write(tmp_path)
    path = tmp_path / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changed))
    verdict = verify(instance, tmp_path)
    assert (verdict.ok, verdict.summary_agrees) == (False, False)
    assert all(name in verdict.problems[0] for name in changed)
