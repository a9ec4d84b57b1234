import subprocess
import sys

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, portfolio, read_summary, solve
from fairsub_pyomo.synthetic import generate
from tests.brute_force import Tiny, optimum, random_tiny

METHODS = ["priced", "grouped", "per-move"]


class Fixed:
    """A ranker that gives every move the same scores."""

    def __init__(self, **score):
        self.score = score

    def scores(self, instance, rows):
        names = instance.network.equipment_names
        return np.tile([self.score.get(name, 0.0) for name in names], (len(rows), 1))


class Noise:
    def __init__(self, seed):
        self.seed = seed

    def scores(self, instance, rows):
        shape = (instance.moves.height, len(instance.network.equipment_names))
        return np.random.default_rng(self.seed).random(shape)[rows]


def everything_allowed(moves, types):
    pairs = {(a, b) for a in types for b in types}
    return Tiny(moves, {"A": "s0", "B": "s1"}, pairs, types)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_safe_pruning_reaches_the_optimum_and_hard_pruning_keeps_true_bounds(seed, method):
    tiny = random_tiny(seed, density=0.8)
    plans, instance = tiny.plans(), tiny.instance()
    for objective in ("efficient", "minimax", "gini"):
        imbalance, value, _ = optimum(plans, objective=objective)
        options = {"objective": objective, "method": method, "ranker": Noise(seed), "kappa": 1}
        safe = solve(instance, gap=0, **options).summary
        assert (safe.status, safe.imbalance, safe.objective_value) == ("optimal", imbalance, value)

        hard = solve(instance, gap=0, pruning="hard", **options).summary
        assert hard.imbalance_bound <= imbalance
        as_balanced = {(0, burdens) for i, burdens in plans if i <= hard.imbalance}
        assert hard.objective_bound <= optimum(as_balanced, objective=objective)[1] + 1e-6
        assert hard.pruning.switches_restored == 0
        if hard.status == "optimal":
            assert (hard.imbalance, hard.objective_value) == (imbalance, value)


@pytest.mark.parametrize("method", METHODS)
def test_a_wrong_ranker_costs_hard_pruning_the_optimum_and_it_says_so(method, solver):
    tiny = everything_allowed([("A", "B", "p", 2), ("B", "A", "q", 2)], ["p", "q", "useless"])
    options = {"method": method, "solver": solver, "ranker": Fixed(useless=1), "kappa": 1}
    options |= {"objective": "efficient"}
    safe, hard = (solve(tiny.instance(), pruning=mode, **options) for mode in ("safe", "hard"))
    assert (safe.summary.status, safe.summary.changes) == ("optimal", 2)
    assert safe.summary.pruning.switches_restored > 0
    assert (hard.summary.status, hard.summary.changes) == ("feasible", 4)
    assert hard.summary.objective_bound == 2
    assert hard.summary.pruning.variables_kept == 8
    assert set(hard.changes["to_equipment"]) == {"useless"}
    assert "may have cost" in " ".join(str(hard).split())


def test_a_wrong_ranker_on_a_large_network():
    tables = generate(1, seed=2)
    instance = Instance(tables.moves, tables.nodes, tables.compatibility)
    best = solve(instance, objective="efficient", gap=0).summary
    options = {"objective": "efficient", "ranker": Noise(0), "kappa": 1}
    safe = solve(instance, gap=0, **options).summary
    assert (safe.status, safe.imbalance, safe.changes) == ("optimal", best.imbalance, best.changes)
    assert 0 < safe.pruning.switches_restored < safe.pruning.switches_pruned / 2
    hard = solve(instance, pruning="hard", **options).summary
    assert hard.status == "feasible"
    assert hard.imbalance_bound == best.imbalance


def test_a_forbidden_type_takes_none_of_the_places():
    tiny = Tiny(
        [("A", "B", "p", 1), ("B", "A", "q", 1)], {"A": "s", "B": "s"}, {("p", "q")}, [*"pqr"]
    )
    result = solve(tiny.instance(), ranker=Fixed(r=0.7, q=0.2, p=0.1), kappa=1, pruning="hard")
    assert result.changes.select("to_equipment", "score").rows() == [("q", 0.2)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("liked", ["p", "q"])
def test_among_equal_plans_the_habit_wins(tmp_path, method, liked):
    tiny = everything_allowed([("A", "B", "p", 1), ("B", "A", "q", 1)], ["p", "q"])
    ranker = Fixed(**{"p": 0.1, "q": 0.1, liked: 0.9})
    result = solve(tiny.instance(), method=method, ranker=ranker, kappa=2)
    assert result.changes.select("to_equipment", "score").rows() == [(liked, 0.9)]
    result.write(tmp_path)
    assert read_summary(tmp_path) == result.summary


def test_the_likeliest_move_of_a_group_is_the_one_that_changes():
    class ThirdRow:
        def scores(self, instance, rows):
            return np.where((rows == 2)[:, None], [0.2, 0.8], [0.9, 0.1])

    moves = [("A", "B", "p")] * 4 + [("B", "A", "p")] * 3 + [("B", "A", "q")]
    frame = pl.DataFrame(moves, schema=["origin", "destination", "equipment"], orient="row")
    rules = pl.DataFrame({"equipment": ["p"], "substitute": ["q"]})
    result = solve(Instance(frame, None, rules), ranker=ThirdRow(), kappa=2)
    assert result.changes["move_id"].to_list() == ["3"]


def test_pruning_options_without_a_ranker_are_refused():
    with pytest.raises(InputError, match="need a ranker"):
        solve(random_tiny(0).instance(), kappa=2)


def test_solving_without_a_ranker_loads_neither_torch_nor_igraph(tmp_path):
    code = (
        "import sys; from fairsub_pyomo.cli.main import main\n"
        f"main(['solve', 'examples/tiny', '--out', {str(tmp_path)!r}], standalone_mode=False)\n"
        "assert 'polars' in sys.modules and not {'torch', 'igraph'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


LARGEST_FIRST = {f"jet-{seats:03}": seats / 220 for seats in (70, 100, 140, 180, 220)}
"""With κ = 1 this keeps only the changes to the next size up."""


def rotations(moves):
    tables = generate("rotations", moves=moves)
    return Instance(tables.moves, tables.nodes, tables.compatibility)


def test_the_search_by_times_uses_no_switch_that_hard_pruning_removed():
    options = {"ranker": Fixed(**LARGEST_FIRST), "kappa": 1, "pruning": "hard", "gap": 0.1}
    found = solve(rotations(1300), stock="planned", objective="efficient", time_limit=20, **options)
    assert found.summary.stock.short == 0
    assert (found.changes["to_equipment"] > found.changes["from_equipment"]).all()


def test_a_portfolio_uses_no_switch_that_hard_pruning_removed():
    options = {"ranker": Fixed(**LARGEST_FIRST), "kappa": 1, "pruning": "hard"}
    plans = portfolio(rotations(300), time_limit=30, **options).plans.values()
    changes = pl.concat(plan.changes["from_equipment", "to_equipment"] for plan in plans)
    assert changes.height
    assert (changes["to_equipment"] > changes["from_equipment"]).all()
