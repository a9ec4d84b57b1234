"""The priced path on networks too large for brute force."""

import pytest
from click.testing import CliRunner

from fairsub_pyomo import read_instance, solve, verify
from fairsub_pyomo.cli.main import main
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.search.control import Control


@pytest.fixture(scope="module")
def class_1(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    CliRunner().invoke(main, ["generate", "--class", "1", "--rules", "--out", str(folder)])
    return read_instance(folder)


def test_composites_site_limits_and_costs_reach_the_gap(class_1):
    result = solve(class_1, objective="cost", gap=0.01)
    found = result.summary
    assert found.imbalance == found.imbalance_bound < found.imbalance_before
    assert found.gap <= 0.01
    assert verify(class_1, result.changes).figures.cost == pytest.approx(found.objective_value)


def test_a_search_stopped_while_pricing_still_mends_something(class_1, monkeypatch):
    priced, above = [], Pricer._above
    monkeypatch.setattr(Pricer, "_above", lambda *args: priced.append(True) or above(*args))
    monkeypatch.setattr(Control, "remaining", lambda self: -1.0 if priced else 600.0)
    found = solve(class_1).summary
    assert found.status == "time_limit"
    assert found.imbalance_bound < found.imbalance < found.imbalance_before


@pytest.mark.parametrize("limit", [{"max_changes": 9}, {"max_burden": 3}, {"tolerance": 10}])
def test_limits_on_effort_agree_with_the_whole_model(data, limit):
    instance = read_instance(data / "rail")
    priced, whole = (
        solve(instance, objective="efficient", method=method, gap=0, **limit).summary
        for method in ("priced", "grouped")
    )
    assert priced.status == whole.status == "optimal"
    assert (priced.imbalance_bound, priced.changes) == (whole.imbalance_bound, whole.changes)
    assert priced.changes < 22
