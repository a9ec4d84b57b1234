import pytest

from fairsub_pyomo import InputError
from fairsub_pyomo.bench.record import Failure
from fairsub_pyomo.bench.report.growth import growth
from fairsub_pyomo.bench.report.sections import make_sections
from fairsub_pyomo.bench.sweep import Sweep
from tests.bench.records import cases, record


def test_each_stress_family_runs_at_each_scale_with_its_own_objective():
    found = Sweep(classes="stress", scales=[1, 10], own_objectives=True).cases()
    asked = {case.source.label: case.objective for case in found}
    assert len(found) == len(asked) == 16
    assert asked["many-schedulers x10"] == "gini 0.5"
    assert (asked["move-costs"], asked["tight-caps"]) == ("cost", "efficient")
    assert [case.objective for case in cases(classes="many-schedulers")] == ["efficient"]


def test_a_folder_cannot_be_scaled(tmp_path):
    with pytest.raises(InputError, match="read as it is"):
        cases(classes=None, folders=[tmp_path], scales=[10])


@pytest.mark.parametrize(
    ("smaller", "larger", "expected"),
    [
        ({}, {}, ["within_gap", "12.0", "4.0"]),
        ({}, {"status": "time_limit"}, ["time_limit", "≥ 12.0", "≥ 4.0"]),
        ({}, {"failure": Failure("memory_cap", "")}, ["failed: memory cap", "≥ 12.0", "≥ 4.0"]),
        ({}, {"failure": Failure("error", ""), "sizes": {}}, ["failed: error", "-", "-"]),
        ({"status": "time_limit"}, {}, ["within_gap", "-", "-"]),
    ],
)
def test_growth_is_against_the_smallest_scale(smaller, larger, expected):
    large, small = cases(classes="tight-caps", scales=[10, 1])
    records = [record(large, seconds=48, peak_bytes=10**9, **larger), record(small, **smaller)]
    first, second = growth(records).rows
    assert first[-4:] == ["4.0", "", "0.25", ""]
    assert [second[3], second[-3], second[-1]] == expected


@pytest.mark.parametrize(
    ("choices", "section"),
    [
        ({"classes": "huge-counts"}, "stress"),
        ({"classes": "8", "scales": [10]}, "scale"),
        ({"classes": "8", "table_format": "parquet"}, "scale"),
        ({"classes": "8,gravity", "gap": 0.001, "thin": True}, "speed"),
        ({"objectives": ["leximin"]}, "leximin"),
    ],
)
def test_other_networks_and_goals_stay_out_of_the_classes_tables(choices, section):
    sections = make_sections([record(case) for case in cases(**choices)], "", "")
    assert {name for name, text in sections.items() if "|" in text} == {section}
