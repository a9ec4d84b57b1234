import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairsub_pyomo.checking.figures import figures_of
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance, read_instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.results.result import make_result
from fairsub_pyomo.results.verification import verify
from tests.tables.small import LONG, WIDE, answer, plan_of, write_instance


def result_of(instance, plan):
    found = answer(plan=plan, imbalance_bound=0, objective_bound=0)
    return make_result(instance, found, Options(objective="efficient"))


def test_split_rows_stay_in_place_with_unused_ids(tmp_path):
    moves = "id,origin,destination,kit,count,note\na,A,B,short,3,x\na#2,B,A,short,2,y\n"
    folder = write_instance(tmp_path, moves=moves)
    instance = read_instance(folder, columns={"move_id": "id", "equipment": "kit"})
    result = result_of(instance, plan_of((0, WIDE, 1), (1, LONG, 2), (0, LONG, 1)))
    assert result.schedule().write_csv().splitlines() == [
        "id,origin,destination,kit,count,note",
        "a,A,B,short,1,x",
        "a##2,A,B,long,1,x",
        "a##3,A,B,wide,1,x",
        "a#2,B,A,long,2,y",
    ]
    assert instance.moves.write_csv() == moves


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_the_schedule_is_written_in_the_inputs_format(tmp_path, suffix):
    moves = pl.DataFrame({"origin": ["A", "B"], "destination": ["B", "A"], "equipment": ["p", "q"]})
    getattr(moves, f"write_{suffix}")(tmp_path / f"moves.{suffix}")
    result = result_of(read_instance(tmp_path), plan_of((1, 0, 1)))
    result.write(tmp_path / "out", schedule=True)
    revised = read_instance(tmp_path / "out" / f"schedule.{suffix}")
    assert revised.moves.rows() == [("A", "B", "p"), ("B", "A", "p")]
    assert result.changes["move_id"].to_list() == ["2"]


TYPES = "pqr"
NODE = st.sampled_from("ABC")
ROW = st.tuples(NODE, NODE, st.integers(0, 2), st.lists(st.integers(0, 2), min_size=1, max_size=4))


@given(st.lists(ROW, max_size=6), st.booleans())
def test_the_schedule_and_the_changes_both_give_the_plans_imbalance(rows, with_ids):
    moves = pl.DataFrame(
        [(a, b, TYPES[old], len(new)) for a, b, old, new in rows],
        {"origin": pl.String, "destination": pl.String, "equipment": pl.String, "count": pl.Int8},
        orient="row",
    )
    rules = pl.DataFrame({"equipment": list(TYPES)} | {name: [1, 1, 1] for name in TYPES})
    instance = Instance(moves.with_row_index("move_id") if with_ids else moves, None, rules)
    entries = [(k, new, 1) for k, row in enumerate(rows) for new in row[3] if new != row[2]]
    result = result_of(instance, plan_of(*entries))

    revised = Instance(result.schedule(), None, rules).network
    assert revised.count.sum() == instance.network.count.sum()
    assert figures_of(revised, Plan.empty()).imbalance == result.summary.imbalance
    figures = verify(instance, result.changes).figures
    assert (figures.imbalance, figures.changes) == (result.summary.imbalance, len(entries))
