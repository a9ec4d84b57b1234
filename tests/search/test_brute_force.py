import pytest

from fairsub_pyomo import solve
from tests.brute_force import Tiny, optimum, random_tiny

METHODS = ["priced", "grouped", "per-move"]
OBJECTIVES = [
    {"objective": "efficient"},
    {"objective": "minimax"},
    {"objective": "weighted", "alpha": 0.5},
    {"objective": "weighted", "alpha": 0.83},
    {"objective": "weighted", "alpha": 1},
    {"objective": "gini", "omega": 0.5},
    {"objective": "gini", "omega": 1 / 7},
    {"objective": "gini", "omega": 1},
]
TWO = {"A": "s0", "B": "s1"}
BOTH_WAYS = {("p", "q"), ("q", "p")}
EDGE_CASES = {
    "one scheduler": random_tiny(1, schedulers=1),
    "many self-loops": random_tiny(2, loops=0.5),
    "only self-loops": Tiny([("A", "A", "p", 2)], TWO, BOTH_WAYS, ["p", "q"]),
    "no moves": Tiny([], TWO, BOTH_WAYS, ["p", "q"]),
    "balanced": Tiny([("A", "B", "p", 2), ("B", "A", "p", 2)], TWO, BOTH_WAYS, ["p", "q"]),
    "nothing helps": Tiny([("A", "B", "p", 3)], TWO, BOTH_WAYS, ["p", "q"]),
    "no substitutes": random_tiny(3, density=0),
    "a self-loop levels burdens": Tiny(
        [("A", "B", "p", 1), ("B", "A", "r", 1), ("B", "B", "p", 1)],
        TWO,
        {("p", "r")},
        ["p", "r"],
    ),
}


def check_every_objective(tiny, method, solver):
    plans, instance = tiny.plans(), tiny.instance()
    for choice in OBJECTIVES:
        imbalance, value, changes = optimum(plans, **choice)
        found = solve(instance, method=method, solver=solver, gap=0, **choice).summary
        assert found.status == "optimal", choice
        assert found.imbalance == found.imbalance_bound == imbalance, choice
        assert found.objective_value == pytest.approx(value), choice
        assert found.objective_bound <= value + 1e-6, choice
        if choice["objective"] == "minimax" or 1 in choice.values():
            assert found.changes == found.changes_bound == changes, choice
        if choice["objective"] == "gini":
            assert found.fewest_changes == optimum(plans, objective="efficient")[1]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_random_instances_agree_with_brute_force(seed, method, solver):
    check_every_objective(random_tiny(f"{solver}{seed}"), method, solver)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", EDGE_CASES)
def test_edge_cases_agree_with_brute_force(name, method, solver):
    check_every_objective(EDGE_CASES[name], method, solver)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_a_wide_gap_keeps_the_least_imbalance_and_a_true_bound(seed, method):
    tiny = random_tiny(100 + seed)
    plans = tiny.plans()
    for choice in OBJECTIVES:
        imbalance, value, _ = optimum(plans, **choice)
        found = solve(tiny.instance(), method=method, gap=0.5, **choice).summary
        assert found.imbalance == imbalance
        assert found.objective_bound - 1e-6 <= value <= found.objective_value + 1e-6
        assert found.gap <= 0.5 + 1e-6
