from itertools import cycle

import pytest

from fairsub_pyomo import portfolio, solve, verify
from tests.brute_force import Tiny
from tests.rules.fleets import RULES, SCHEDULERS, random_fleet, telling_fleet
from tests.search.test_pruning import Noise

METHODS = ["priced", "grouped", "per-move"]
OBJECTIVES = ["efficient", "weighted", "minimax", "gini", "leximin"]
EVERYTHING = {"burden": "cost", "relative_to": "weight", "max_changes": 3, "tolerance": 2}
CASES = {
    **{rule: ([rule], {}) for rule in RULES if rule not in ("costs", "weights")},
    "least cost": (["costs"], {"objective": "cost"}),
    "burden in cost": (["costs"], {"burden": "cost"}),
    "weights": (["weights"], {"relative_to": "weight"}),
    "relative to moves": ([], {"relative_to": "moves"}),
    "total cap": ([], {"max_changes": 2}),
    "no changes": ([], {"max_changes": 0}),
    "cap each": ([], {"max_burden": 1}),
    "tolerance": ([], {"tolerance": 4}),
    "all tables": (RULES, {}),
    "everything": (RULES, EVERYTHING | {"max_burden": 2}),
}


def as_plan(summary):
    costs = summary.costs or dict.fromkeys(SCHEDULERS, 0)
    return summary.imbalance, *([each[s] for s in SCHEDULERS] for each in (summary.burdens, costs))


def check(fleet, options, objectives=OBJECTIVES, **how):
    plans, instance = fleet.plans(), fleet.instance()
    for objective in [options["objective"]] if "objective" in options else objectives:
        asked = options | {"objective": objective}
        least, eligible = fleet.eligible(plans, **asked)
        best = min(fleet.rank(plan, **asked) for plan in eligible)
        result = solve(instance, gap=0, **asked, **how)
        found = result.summary
        assert (found.status, found.imbalance_bound) == ("optimal", least), asked
        assert (found.imbalance, tuple(as_plan(found)[1])) in {plan[:2] for plan in eligible}
        assert fleet.rank(as_plan(found), **asked) == pytest.approx(best), asked
        assert found.objective_bound == pytest.approx(best[0], abs=1e-5), asked
        assert verify(instance, result.changes).figures.imbalance == found.imbalance


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", CASES)
def test_each_rule_agrees_with_brute_force(case, method):
    rules, options = CASES[case]
    check(telling_fleet(f"{case}{method}", rules, options), options, method=method)


@pytest.mark.parametrize("seed", range(4))
def test_all_rules_agree_on_every_solver(seed, solver):
    fleet = telling_fleet(f"{solver}{seed}", RULES, EVERYTHING)
    check(fleet, EVERYTHING, ["weighted", "leximin"], solver=solver, method=METHODS[seed % 2])


@pytest.mark.parametrize(("case", "method"), list(zip(CASES, cycle(METHODS[:2]))))
def test_safe_pruning_keeps_the_optimum_under_each_rule(case, method):
    rules, options = CASES[case]
    how = {"ranker": Noise(0), "kappa": 1, "method": method}
    check(telling_fleet(f"pruned{case}", rules, options), options, ["weighted"], **how)


@pytest.mark.parametrize(
    ("case", "method"),
    [pair for pair in zip(CASES, cycle(METHODS[:2])) if "objective" not in CASES[pair[0]][1]],
)
def test_the_frontier_is_exact_under_each_rule(case, method):
    rules, options = CASES[case]
    fleet = telling_fleet(f"frontier{case}", rules, options)

    def point(plan):
        total, burdens = fleet.measured(plan, **options)
        return round(total, 6), round(max(burdens), 6)

    pairs = set(map(point, fleet.eligible(fleet.plans(), **options)[1]))
    beaten = {p for p in pairs for q in pairs if q != p and q[0] <= p[0] and q[1] <= p[1]}
    found = portfolio(fleet.instance(), gap=0, method=method, **options)
    names = found.table.filter("on_frontier")["plan"]
    assert [point(as_plan(found.plans[name].summary)) for name in names] == sorted(pairs - beaten)


@pytest.mark.parametrize("method", METHODS)
def test_leximin_helps_the_second_busiest_where_minimax_does_not(method):
    # s0 must make three changes. s1 can mend two laps with a change each, or pass one on to s2.
    moves = [("A", "D", "long", 3), ("D", "A", "short", 3)]
    moves += [("B", "C", "combo", 2), ("C", "E", "double", 2), ("E", "B", "double", 2)]
    owner = {"A": "s0", "D": "s0", "B": "s1", "C": "s2", "E": "s3"}
    pairs = {("long", "short"), ("combo", "double"), ("double", "combo")}
    instance = Tiny(moves, owner, pairs, ["short", "long", "double", "combo"]).instance()
    minimax, leximin = (solve(instance, objective=o, method=method) for o in ("minimax", "leximin"))
    assert list(minimax.summary.burdens.values()) == [3, 2, 0, 0]
    assert list(leximin.summary.burdens.values()) == [3, 1, 1, 1]
    assert (leximin.summary.status, leximin.summary.ranks_proven) == ("optimal", 4)


def test_caps_hold_where_no_change_alters_the_balance():
    tiny = Tiny(
        [("A", "A", "p", 2), ("A", "B", "q", 1)], {"A": "s"} | {"B": "t"}, set(), ["p", "q", "r"]
    )
    tiny.pairs.add(("p", "r"))
    found = solve(tiny.instance(), method="priced", max_changes=1, objective="leximin").summary
    assert (found.status, found.imbalance, found.changes) == ("optimal", 2, 0)


def test_self_loops_leave_the_bounds_true_under_caps():
    fleet = random_fleet(116, ["locks", "weights", "own caps"])
    assert any(move["origin"] == move["destination"] for move in fleet.moves)
    check(fleet, {"relative_to": "weight"}, method="priced")


@pytest.mark.parametrize("case", ["weights", "burden in cost", "cap each", "tolerance"])
@pytest.mark.parametrize("method", ["priced", "grouped"])
def test_the_burdens_that_leximin_calls_proven_are_the_least(case, method):
    rules, options = CASES[case]
    fleet, asked = telling_fleet(case, rules, options), options | {"objective": "leximin"}
    best = min(fleet.rank(plan, **asked) for plan in fleet.eligible(fleet.plans(), **asked)[1])
    found = solve(fleet.instance(), method=method, time_limit=20, **asked).summary
    proven = found.ranks_proven
    assert proven >= (3 if method == "grouped" else 1)
    assert fleet.rank(as_plan(found), **asked)[:proven] == pytest.approx(best[:proven])
