"""The priced path on networks too large to hand to a solver whole."""

import pytest

from fairsub_pyomo import InputError, Instance, solve
from fairsub_pyomo.synthetic import generate


def network(**kwargs):
    tables = generate(1, seed=3, **kwargs)
    return Instance(tables.moves, tables.nodes, tables.compatibility)


@pytest.fixture(scope="module")
def dense():
    return network()


@pytest.mark.parametrize("objective", ["efficient", "weighted", "minimax", "gini"])
@pytest.mark.parametrize("thin", [False, True])
def test_every_objective_is_proven_on_a_small_core(thin, objective):
    found = solve(network(thin=thin), objective=objective, gap=0.01).summary
    assert found.method == "priced"
    assert found.status in ("optimal", "within_gap")
    assert 0 < found.variables_solved < found.variables_full / 5


def test_priced_and_grouped_prove_the_same_optimum():
    thin = network(thin=True)
    priced, grouped = (
        solve(thin, objective="efficient", method=method, gap=0).summary
        for method in ("priced", "grouped")
    )
    assert priced.status == grouped.status == "optimal"
    assert (priced.imbalance, priced.changes) == (grouped.imbalance, grouped.changes)


def test_the_same_seed_gives_the_same_plan(dense):
    assert solve(dense, seed=5).changes.equals(solve(dense, seed=5).changes)


@pytest.mark.parametrize(
    ("method", "seconds"), [("priced", 0), ("priced", 0.2), ("grouped", 2), ("per-move", 1)]
)
def test_a_time_out_gives_a_valid_plan_and_true_bounds(dense, method, seconds):
    best = solve(dense, objective="efficient").summary
    found = solve(dense, objective="efficient", method=method, time_limit=seconds, gap=0).summary
    assert found.status in ("time_limit", "optimal")
    assert found.imbalance_bound <= best.imbalance <= found.imbalance <= found.imbalance_before
    assert found.objective_bound <= best.changes


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"alpha": 2}, "alpha is 2. Give a number from 0 to 1"),
        ({"gap": float("nan")}, "gap is nan"),
        ({"objective": "fair"}, "Choose one of: weighted, efficient, minimax, gini"),
        ({"threads": 1.5}, "a whole number"),
    ],
)
def test_bad_options_name_the_value_and_the_remedy(dense, option, message):
    with pytest.raises(InputError, match=message):
        solve(dense, **option)


def test_the_plan_does_not_depend_on_the_second_core(dense):
    one, two = (solve(dense, objective="minimax", threads=n).changes for n in (1, 2))
    assert one.equals(two)


def test_the_priced_path_runs_on_cbc(dense, solver):
    if solver != "cbc":
        pytest.skip("HiGHS is covered above, and the core exceeds Gurobi's pip licence")
    on_highs, on_cbc = (solve(dense, solver=name, gap=0.01).summary for name in ("highs", "cbc"))
    assert on_cbc.status in ("optimal", "within_gap")
    assert on_cbc.imbalance == on_highs.imbalance
    assert on_cbc.objective_bound <= on_highs.objective_value
