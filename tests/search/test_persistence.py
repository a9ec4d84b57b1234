"""The search goes on where its usual steps leave a gap."""

import pytest

from fairsub_pyomo import solve
from fairsub_pyomo.search import priced
from tests.search.many_types import network


@pytest.mark.parametrize("objective", ["efficient", "minimax"])
def test_the_gap_is_met_even_if_the_usual_steps_find_nothing(objective, monkeypatch):
    instance = network(4, most=3)
    best = solve(instance, objective=objective, method="grouped", gap=0).summary
    monkeypatch.setattr(priced.PricedMethod, "_reach_gap", lambda *_: None)
    monkeypatch.setattr(priced, "AFFORDABLE", 0)
    found = solve(instance, objective=objective, method="priced", time_limit=60).summary
    assert (found.status, found.objective_value) == ("optimal", best.objective_value)
