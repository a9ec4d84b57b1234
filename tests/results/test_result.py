import json
from dataclasses import replace

import pytest

from fairsub_pyomo.checking.summary import read_summary
from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.instance import read_instance
from fairsub_pyomo.narrative.plan import describe_figures
from fairsub_pyomo.options import Options
from fairsub_pyomo.results.result import make_result
from tests.tables.small import answer

MINIMAX = Options(objective="minimax", gap=0.4)


@pytest.mark.parametrize(
    ("changed", "status", "words"),
    [
        ({}, "optimal", "No plan as fair has fewer changes"),
        ({"stop": "time_limit"}, "optimal", "proven optimal"),
        ({"objective_bound": 2 + 1e-8}, "optimal", "largest burden is 2, the least possible"),
        ({"objective_bound": 1.5}, "within_gap", "below 1.5: a gap of 25%"),
        ({"tie_break_bound": 2}, "within_gap", "needs at least 2 changes"),
        ({"objective_bound": 1}, "feasible", "a gap of 50%"),
        ({"tie_break_bound": 1}, "feasible", "not proven"),
        ({"imbalance_bound": 0}, "feasible", "between 0 and this plan's 2"),
        ({"objective_bound": 1.5, "stop": "time_limit"}, "time_limit", "time limit"),
        ({"imbalance_bound": 0, "stop": "interrupted"}, "interrupted", "interrupted"),
        ({"fewest_changes": 2}, "optimal", "costs 1 change over"),
    ],
)
def test_the_status_and_its_words_follow_from_the_bounds(instance, changed, status, words):
    found = answer(**{"objective_bound": 2, "tie_break_bound": 3} | changed)
    result = make_result(instance, found, MINIMAX)
    assert result.summary.status == status
    assert words in " ".join(str(result).split())


@pytest.mark.parametrize(
    "changed",
    [
        {"imbalance_bound": 4},
        {"objective_bound": 2.01},
        {"objective_bound": float("nan")},
        {"tie_break_bound": 4},
    ],
)
def test_an_impossible_bound_is_an_error(instance, changed):
    with pytest.raises(FairsubError, match="cannot be trusted"):
        make_result(instance, answer(**{"objective_bound": 2} | changed), MINIMAX)


def test_the_objective_is_recomputed_with_its_weight(instance):
    summary = make_result(instance, answer(objective_bound=2.7), Options(alpha=0.3)).summary
    assert summary.parameters == {"alpha": 0.3}
    assert summary.objective_value == summary.objective_bound == 2.7


def test_written_files(result, tmp_path):
    out = tmp_path / "new" / "out"
    result.write(out)
    assert sorted(path.name for path in out.iterdir()) == [
        ".fairsub.json",
        "changes.csv",
        "summary.json",
    ]
    assert (out / "changes.csv").read_text().splitlines() == [
        "move_id,origin,destination,scheduler,from_equipment,to_equipment,count,kind,"
        "priority,gain,mends",
        "a,A,B,North,short,long,2,collaborative,1,8,"
        "surplus of long and shortage of short at A; shortage of long and surplus of short at B",
        "d,C,B,South,short,long,1,internal,2,4,"
        "shortage of long and surplus of short at B; surplus of long and shortage of short at C",
    ]
    assert read_summary(out) == result.summary
    assert result.summary.burdens == {"North": 2, "South": 1, "[red]West": 0}


def test_a_summary_of_another_format_is_refused(result, tmp_path):
    path = tmp_path / "summary.json"
    path.write_text(json.dumps(json.loads(result.summary.to_json()) | {"format_version": 2}))
    with pytest.raises(InputError, match="format_version 2"):
        read_summary(path)


def test_an_input_is_never_overwritten(result, tmp_path):
    result.write(tmp_path, schedule=True)
    again = read_instance(tmp_path / "schedule.csv")
    nothing = answer(plan=answer().plan.empty(), objective_bound=0)
    with pytest.raises(InputError, match="is an input"):
        make_result(again, nothing, MINIMAX).write(tmp_path, schedule=True)


def test_an_earlier_schedule_is_removed(result, tmp_path):
    result.write(tmp_path, schedule=True)
    result.write(tmp_path)
    assert not (tmp_path / "schedule.csv").exists()


def test_fifty_schedulers_fit_on_a_screen(result):
    burdens = {f"Region {k:02}": k for k in range(49)} | {"\x1b[2J": 0}
    text = describe_figures(replace(result.summary, burdens=burdens, remainder=None))
    assert text.count("Region") == 49
    assert "\x1b" not in text
    assert len(text.splitlines()) <= 20
    assert max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize(
    ("busy", "words"), [(2, "The other 38 schedulers have no"), (0, "All 40 schedulers have no")]
)
def test_many_schedulers_with_no_changes_are_counted(result, busy, words):
    burdens = {f"Region {k:02}": int(k < busy) for k in range(40)}
    free = dict.fromkeys(burdens, 0.0)
    for measure in ({}, {"burden_in": "cost", "cost": 0.0, "costs": free}):
        text = describe_figures(replace(result.summary, burdens=burdens, **measure))
        assert text.count("Region") == busy
        assert words in text
