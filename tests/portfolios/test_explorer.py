"""What one goal's plan and prices spare another, and the order in which time is spent."""

from dataclasses import replace

import pytest

from fairsub_pyomo import portfolio
from fairsub_pyomo.portfolios import explorer
from fairsub_pyomo.search.priced import PricedMethod
from fairsub_pyomo.search.search import Search
from tests.portfolios.test_portfolio import frontier, ladder


@pytest.fixture
def searched(monkeypatch):
    """The titles of the steps that known plans and bounds did not settle."""
    titles, minimise = [], PricedMethod.minimise

    def spy(self, incumbent, then=None):
        titles.append(incumbent.title)
        minimise(self, incumbent, then)

    monkeypatch.setattr(PricedMethod, "minimise", spy)
    return titles


def test_the_prices_of_caps_settle_the_weights(searched, monkeypatch):
    bounds, minimise = {}, Search.minimise

    def spy(self, title, *rest, **named):
        bounds[title] = named.get("known")
        return minimise(self, title, *rest, **named)

    monkeypatch.setattr(Search, "minimise", spy)
    portfolio(ladder(140).instance(), method="priced", omegas=[], points=3)
    assert "Plan cap-105" in searched
    assert not [title for title in searched if "alpha" in title]
    for alpha in (0.25, 0.5, 0.75, 0.9):
        best = min((1 - alpha) * (140 + k) + alpha * (140 - k) for k in range(71))
        assert 0.99 * best <= bounds[f"Plan alpha-{alpha}"] <= best + 1e-9


def test_a_large_plan_leans_and_is_not_polished(searched, monkeypatch):
    monkeypatch.setattr(explorer, "MOST_POLISHED", 0)
    found = portfolio(ladder(400).instance(), method="priced", alphas=[], omegas=[], points=2)
    assert frontier(found) == [(400, 400), (600, 200)]
    assert "Plan efficient, tie-break" not in searched
    assert set(found.table["status"]) <= {"optimal", "within_gap"}


def weakened(monkeypatch, after):
    """Make every first try prove only 0.9 of its bound. `after` sees each later try."""
    calls, minimise = [], Search.minimise

    def spy(self, title, goal, *rest, persist=True, **named):
        found = minimise(self, title, goal, *rest, persist=persist, **named)
        if goal.objective is None:
            return found
        calls.append((title, persist))
        return after(self, found) if persist else replace(found, bound=0.9 * found.bound)

    monkeypatch.setattr(Search, "minimise", spy)
    return calls


def test_every_point_has_a_plan_before_any_is_persisted_in(monkeypatch):
    calls = weakened(monkeypatch, lambda search, found: found)
    found = portfolio(ladder(280).instance(), method="grouped", alphas=[], omegas=[], points=5)
    persisted = [persist for _, persist in calls]
    assert persisted == sorted(persisted)
    assert persisted[-1]
    assert frontier(found) == [(280 + k, 280 - k) for k in range(0, 141, 35)]
    assert set(found.table["status"]) <= {"optimal", "within_gap"}
    assert found.stop is None


def test_points_that_the_second_pass_does_not_reach_say_so(monkeypatch):
    def interrupt(search, found):
        search.control.interrupted.set()
        return found

    weakened(monkeypatch, interrupt)
    found = portfolio(ladder(12).instance(), method="grouped", alphas=[], omegas=[], gap=0)
    assert len(frontier(found)) == 7
    assert "feasible" not in set(found.table["status"])
    assert found.stop == "interrupted"
