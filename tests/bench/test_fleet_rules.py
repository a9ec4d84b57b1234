import pytest

from fairsub_pyomo import InputError
from fairsub_pyomo.bench.report.sections import make_sections
from fairsub_pyomo.bench.source import folder_source
from tests.bench.records import cases, record


def test_ruled_solves_stand_beside_the_plain_time_of_their_network():
    plain = cases(classes="4,5", objectives=["weighted"], alphas=[0.5])
    asked = {"objectives": ["weighted", "cost"], "alphas": [0.5], "gap": 0.01}
    ruled = cases(classes="5,6", rules=True, **asked)
    times = zip([*plain, *ruled], [1, 4, 6, 10, 7, 8], strict=True)
    sections = make_sections([record(case, seconds=s) for case, s in times], "", "")
    rows = [line.strip("| ").split(" | ") for line in sections["rules"].splitlines()]
    assert [row[-4:] for row in rows if "with rules" in row[0]] == [
        ["0.40%", "6.0", "4.0", "1.5"],
        ["0.40%", "10.0", "4.0", "2.5"],
        ["0.40%", "7.0", "-", "-"],
        ["0.40%", "8.0", "-", "-"],
    ]
    assert [name for name, text in sections.items() if "with rules" in text] == ["rules"]


def test_a_plan_short_of_the_least_imbalance_is_not_shown_as_gapless():
    stopped = record(cases(rules=True)[0], status="time_limit")
    stopped.summary.update(imbalance=4000, gap=0)
    assert "| time_limit | 25.00% | 0.00% |" in make_sections([stopped], "", "")["rules"]


@pytest.mark.parametrize("asked", [{"objectives": ["cost"]}, {"classes": "tiny", "rules": True}])
def test_a_sweep_that_cannot_run_is_refused(asked):
    with pytest.raises(InputError, match="rules"):
        cases(**asked)


def test_a_table_of_rules_makes_a_folder_another_instance(tmp_path):
    (tmp_path / "moves.csv").write_text("origin,destination,equipment\nA,B,van\n")
    plain = folder_source(tmp_path)
    (tmp_path / "site_limits.csv").write_text("node,equipment\nA,van\n")
    assert folder_source(tmp_path) != plain
