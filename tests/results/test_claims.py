"""What the terminal and the page claim under caps, a tolerance, costs and weights."""

from dataclasses import replace
from pathlib import Path

import pytest

from fairsub_pyomo import portfolio, read_instance, solve
from fairsub_pyomo.narrative.plan import describe_summary
from fairsub_pyomo.report.wording import proof
from tests.rules.fleets import telling_fleet

TINY = read_instance(Path(__file__).parents[2] / "examples" / "tiny")


def accounts(summary):
    return " ".join(describe_summary(summary, "aim").split()), " ".join(proof(summary))


@pytest.mark.parametrize("cap", [{"max_changes": 3}, {"max_burden": 1}, {}])
def test_the_least_imbalance_is_claimed_only_within_the_caps(cap):
    instance = TINY if cap else telling_fleet(0, ["own caps"], {}).instance()
    summary = solve(instance, **cap).summary
    for text in accounts(summary):
        assert f"No plan within these caps leaves less imbalance than {summary.imbalance}." in text
        assert "at this imbalance within the caps" in text


def test_a_frontier_plans_own_cap_does_not_weaken_the_claim():
    found = portfolio(TINY, alphas=[], omegas=[])
    (summary,) = (plan.summary for plan in found.plans.values() if plan.summary.limits)
    for text in accounts(summary):
        assert "No plan leaves less imbalance than 6." in text


def test_a_plan_within_the_tolerance_is_not_called_unproven():
    summary = solve(TINY, objective="efficient", tolerance=8).summary
    assert 6 < summary.imbalance <= 14
    for text in accounts(summary):
        assert f"than 6. This plan's {summary.imbalance} is within the tolerance of 8." in text
        assert "between" not in text
        assert "at this imbalance" not in text
    for text in accounts(replace(summary, imbalance=16)):
        assert "between 6 and this plan's 16" in text


def test_burdens_are_shown_as_measured_beside_the_counts():
    asked = {"burden": "cost", "relative_to": "weight"}
    fleet = telling_fleet(0, ["costs", "weights"], asked)
    result = solve(fleet.instance(), objective="leximin", **asked)
    lines = {words[0]: words[1:] for words in map(str.split, str(result).splitlines()) if words}
    for name, weight in fleet.weight.items():
        own = result.changes.filter(scheduler=name)
        relative = own["cost"].sum() * sum(fleet.weight.values()) / 3 / weight
        expected = [relative, own["count"].sum(), own["cost"].sum()]
        assert list(map(float, lines[name])) == pytest.approx(expected, abs=0.006)
    assert float(lines["Total"][1]) == pytest.approx(result.changes["cost"].sum(), abs=0.006)
    for text in accounts(result.summary):
        assert "3 of 3 burdens are proven" in text


@pytest.mark.parametrize("stop", ["time_limit", "interrupted"])
def test_a_portfolio_is_called_unproven_only_if_a_plan_is(stop):
    found = portfolio(TINY, alphas=[], omegas=[], points=2)
    found.stop = stop
    assert " ".join(str(found).split()).endswith("plans may be missing.")
    found.table[0, "status"] = stop
    assert " ".join(str(found).split()).endswith("plans may be missing or unproven.")
