"""Fair objectives where the best burdens are known, and the schedulers many."""

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import Instance, solve


def round_trips(needs, spare=0):
    """Two schedulers share each need. Their `spare` round trips are balanced already."""
    rows = []
    for k, need in enumerate(needs):
        out, back = (f"a{k}", f"b{k}"), (f"b{k}", f"a{k}")
        rows += [(*out, "short", need), (*back, "long", need)]
        rows += [(*out, "cold", spare), (*back, "cold", spare)] * bool(spare)
    moves = pl.DataFrame(rows, ["origin", "destination", "equipment", "count"], orient="row")
    nodes = moves.select(node=pl.col("origin").unique(maintain_order=True))
    return Instance(moves, nodes.with_columns(scheduler="node"))


@pytest.mark.parametrize(("method", "proven"), [("priced", 32), ("grouped", 64)])
def test_leximin_settles_a_level_at_a_time(method, proven):
    needs = [9, 9, 6, 3] * 8
    found = solve(round_trips(needs), objective="leximin", method=method, time_limit=60).summary
    halves = sorted([need // 2 for need in needs] + [-(-need // 2) for need in needs])
    assert sorted(found.burdens.values()) == halves
    assert found.ranks_proven >= proven
    assert (found.status == "optimal") == (found.ranks_proven == 64)
    assert found.changes_bound == sum(needs)


@pytest.mark.parametrize("size", [1, 10**7])
def test_gini_levels_everyone_up_to_the_busiest(size):
    needs = size * np.array([7, 5, 3, 1] * 15)
    instance = round_trips(needs.tolist(), spare=4 * size)
    found = solve(instance, objective="gini", method="priced", time_limit=60).summary
    assert found.status in ("optimal", "within_gap")
    assert found.objective_bound <= 60 * -(-7 * size // 2) <= found.objective_value
