"""Plans under stock, and the stock figures of any plan, against every plan tried by hand."""

from functools import cache
from itertools import permutations

import polars as pl
import pytest

from fairsub_pyomo import Instance, portfolio, read_instance, solve, verify
from tests.rules.stock_by_hand import TYPES, Week, clock

KEYS = {
    "efficient": sum,
    "minimax": lambda burdens: (max(burdens), sum(burdens)),
    "weighted": lambda burdens: sum(burdens) + max(burdens),
    "leximin": lambda burdens: sorted(burdens, reverse=True),
}
METHODS = ("auto", "priced", "grouped", "per-move")
SEEDS = (1, 16, 26, 38, 45, 55, 3, 36, 50, 61)
"""Stock alters the best plan in each, as the first test shows."""


@cache
def best(seed):
    return Week.drawn(seed).best()


def checked(seed, result):
    """The burdens of a plan that keeps the stock, with true bounds and figures."""
    week, summary = Week.drawn(seed), result.summary
    plan = week.plan_of(result.changes)
    imbalance, need = week.replay(plan)
    assert not need - week.opening()
    assert summary.imbalance_bound == summary.imbalance == imbalance == best(seed)[0]
    assert (summary.stock.enforced, summary.stock.short) == (True, 0)
    assert summary.stock.fleet == need.total()
    return week.burdens(plan)


def check(seed, objective, **options):
    result = solve(Instance(**Week.drawn(seed).tables()), objective=objective, gap=0, **options)
    burdens = checked(seed, result)
    assert result.summary.status == "optimal"
    if key := KEYS.get(objective):
        assert key(burdens) == min(map(key, best(seed)[1]))
    return burdens, result.summary


def test_stock_binds():
    for seed in SEEDS:
        (least, burdens), (free, others) = best(seed), Week.drawn(seed).best(in_stock=False)
        assert (least, min(map(sum, burdens))) > (free, min(map(sum, others)))


@pytest.mark.parametrize("objective", KEYS)
@pytest.mark.parametrize("turn", range(8))
def test_the_best_plan(turn, objective):
    check(SEEDS[turn], objective, method=METHODS[(turn + list(KEYS).index(objective)) % 4])


@pytest.mark.parametrize(("seed", "method"), list(zip(SEEDS[2:], METHODS, strict=False)))
def test_gini(seed, method):
    """With ω at 1, two schedulers' burdens are as close as they can be."""
    (east, west), _ = check(seed, "gini", method=method, omega=1)
    assert abs(east - west) == min(abs(a - b) for a, b in best(seed)[1])


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_cost(seed):
    pairs = [(old, new, 3) for old, new in permutations(TYPES, 2)]
    costs = pl.DataFrame(pairs, ["equipment", "substitute", "cost"], orient="row")
    result = solve(Instance(**Week.drawn(seed).tables(), costs=costs), objective="cost", gap=0)
    assert 3 * sum(checked(seed, result)) == result.summary.cost == 3 * min(map(sum, best(seed)[1]))


def test_each_solver(solver):
    check(SEEDS[1], "efficient", solver=solver)


@pytest.mark.parametrize("seed", SEEDS[2:4])
def test_portfolio(seed):
    found = portfolio(Instance(**Week.drawn(seed).tables()), gap=0)
    burdens = [checked(seed, result) for result in found.plans.values()]
    for key in (sum, max):
        assert min(map(key, burdens)) == min(map(key, best(seed)[1]))
    assert found.table["short"].sum() == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_the_figures_of_a_plan_that_ignores_time(seed):
    week = Week.drawn(seed)
    held, week.table = Instance(**week.tables()), None
    result = solve(Instance(**week.tables() | {"stock": None}))
    plan, opening, stock = week.plan_of(result.changes), week.opening(), result.summary.stock
    need = week.replay(plan)[1]
    missing, first = need - opening, {}
    for minute, cell, level in week.levels(plan):
        if level + opening[cell] < 0:
            first.setdefault(cell, clock(minute))
    assert (stock.enforced, stock.short, stock.places) == (False, missing.total(), len(missing))
    assert (stock.fleet_before, stock.fleet) == (opening.total(), need.total())
    worst = sorted(missing, key=lambda cell: (-missing[cell], cell))[:5]
    assert [tuple(vars(each).values()) for each in stock.worst] == [
        (*cell, first[cell], missing[cell]) for cell in worst
    ]
    problems = verify(held, result.changes).problems
    assert len(problems) == len(need - Week.drawn(seed).opening()) > 0


@pytest.mark.parametrize(
    ("name", "known"), [("rail-timed", (178, 38, 151)), ("tap-week", (482, 8, 275))]
)
def test_real_networks(data, name, known):
    summary = solve(read_instance(data / name), objective="efficient", stock="planned").summary
    assert (summary.imbalance, summary.changes, summary.stock.fleet_before) == known
    assert (summary.status, summary.stock.short) == ("optimal", 0)
