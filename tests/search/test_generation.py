"""Switches generated from prices, against the same networks with every switch built."""

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import FairsubError, Instance, portfolio, replan, solve, verify
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.options import Options
from fairsub_pyomo.pricing.bound import Prices, best_gain, fixed_part, reduced_costs
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.unlisted import Unlisted
from fairsub_pyomo.search import sizing
from fairsub_pyomo.search.posing import pose
from tests.search.many_types import NoLateTypes, composites, costs, network

LIMITS = pl.DataFrame({"substitute": ["t03", "t05"], "max_changes": [0, 1]})
CAPS = pl.DataFrame({"scheduler": list("abc"), "max_changes": [0, 1, 3]})
CASES = {
    "plain": ({}, {}),
    "counts": ({"most": 5}, {"objective": "minimax"}),
    "no universal type": ({"density": 0.75}, {"objective": "efficient"}),
    "gini": ({}, {"objective": "gini"}),
    "costs": ({"costs": costs(0)}, {"objective": "cost"}),
    "composites": ({"composites": composites()}, {}),
    "forbidden": ({}, {"rules": [NoLateTypes()]}),
    "rows": ({"change_limits": LIMITS}, {}),
    "caps": ({}, {"max_changes": 4}),
    "uneven caps": ({"schedulers": CAPS}, {}),
    "stock": ({"stock": "planned"}, {"objective": "efficient"}),
}


@pytest.fixture
def generated(monkeypatch):
    monkeypatch.setattr(sizing, "BUILT_UP_TO", 0)
    monkeypatch.setattr(sizing, "BUILT_PER_GROUP", 0)


@pytest.mark.parametrize("name", CASES)
def test_unlisted_switches_are_priced_as_if_they_were_built(name, generated):
    shape, options = CASES[name][0], Options(**CASES[name][1])
    for seed in range(8):
        rng = np.random.default_rng(seed)
        posed = pose(network(seed, **shape).rulebook.plus(options.rules), options)
        first, every = posed.switches, posed.catalogue.build(with_rows=False)
        assert len(first) < len(every) == posed.catalogue.width.sum()
        cost = burden_cost(Goal(posed.measures.measure(options.metric)), 3, 1.0, 1.0)
        row = cost.project(rng.random(len(cost.offset)))
        prices = Prices(rng.normal(0, 0.5, len(first.net)), row)
        unlisted = Unlisted(posed.catalogue, first, cost, prices, first.cells)

        spread = Prices(unlisted.map.at(every.cells), row)
        reduced = reduced_costs(every, cost, spread)
        exact = fixed_part(every, cost, spread) + best_gain(every.group, every.group_count, reduced)
        assert unlisted.least_value() <= exact + 1e-9
        if name in ("plain", "counts", "gini", "rows"):
            assert unlisted.least_value() == pytest.approx(exact, abs=0.01 * abs(exact))


@pytest.mark.parametrize("name", CASES)
def test_bounds_hold_for_the_switches_that_were_never_built(name, generated, tmp_path):
    shape, options = CASES[name]
    instance = network(1, trips=20, **shape)
    best = solve(instance, method="grouped", gap=0, **options).summary
    result = solve(instance, **options)
    found = result.summary
    assert "generate" in found.seconds
    assert found.variables_full == best.variables_full
    assert found.imbalance_bound <= best.imbalance <= found.imbalance < found.imbalance_before
    assert found.imbalance == best.imbalance or name == "stock"  # Prices do not see the stock.
    if found.imbalance == best.imbalance:
        assert found.objective_bound - 1e-6 <= best.objective_value <= found.objective_value + 1e-6
        assert found.objective_value <= 1.25 * best.objective_value

    result.write(tmp_path / "plan", prices=True)
    checked = verify(instance, tmp_path / "plan", rules=options.get("rules", ()))
    assert checked.ok, checked.problems
    assert all(bound.proven <= bound.stated + 1e-6 for bound in checked.bounds[:1])
    if name == "plain":
        assert all(bound.whole for bound in checked.bounds)


def test_a_replan_keeps_changes_that_prices_would_not_list(generated):
    instance = network(2)
    plan = solve(instance, method="grouped")
    again = replan(instance, plan)
    assert set(again.changes["state"]) == {"kept"}


def test_a_portfolio_is_traced_on_generated_switches(generated):
    instance = network(3, trips=15)
    least = solve(instance, method="grouped").summary.imbalance
    plans = portfolio(instance, alphas=[0.5], omegas=[0.5]).plans.values()
    assert {plan.summary.imbalance for plan in plans} == {least}


def swapped_pairs(pairs):
    """Round trips that each have two types of their own, so one change mends each."""
    there, back = np.arange(2 * pairs).reshape(2, -1).astype(str)
    ends = np.append(there, back)
    return Instance(
        pl.DataFrame({"origin": ends, "destination": np.append(back, there), "equipment": ends})
    )


def test_thousands_of_types_need_few_switches():
    instance = swapped_pairs(1000)
    assert len(pose(instance.rulebook, Options()).switches) <= 2000
    found = solve(instance).summary
    assert (found.status, found.imbalance, found.changes) == ("optimal", 0, 1000)
    assert found.variables_full == 2000 * 2000


@pytest.mark.parametrize("method", ["grouped", "per-move"])
def test_a_whole_model_that_cannot_fit_is_refused_with_a_remedy(method, monkeypatch):
    monkeypatch.setattr(sizing, "BYTES_PER_VARIABLE", 10**9)
    with pytest.raises(FairsubError, match=r"possible changes at once.*leave --method out"):
        solve(swapped_pairs(500), method=method)
