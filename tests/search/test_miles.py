"""The targets in empty miles, against every plan of tiny networks."""

import random
from itertools import combinations

import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, portfolio, read_instance, solve
from tests.search.miles_by_hand import COORDINATES, LANES, Outcome, fleet_case, week_case
from tests.search.test_pruning import Noise

METHODS = ["priced", "grouped", "per-move"]
TARGETS = ["miles", "both"]
OBJECTIVES = ["efficient", "weighted", "minimax", "gini", "leximin"]
RULES = ["composites", "sites", "loads", "locks", "lists", "weights", "own caps", "limits"]
CLOSE = 8e-3
"""Summaries round each of up to 14 runs to three decimals."""


def measured(case, plan, options):
    return case.fleet.measured(plan, **options) if case.fleet else (sum(plan[1]), plan[1])


def rank(case, plan, options):
    total, burdens = measured(case, plan, options)
    spread = sum(abs(a - b) for a, b in combinations(burdens, 2))
    ranks = {
        "weighted": [(total + max(burdens)) / 2],
        "gini": [(total + spread) / 2],
        "minimax": [max(burdens), total],
        "leximin": [*sorted(burdens, reverse=True), total],
    }
    return [round(figure, 6) for figure in ranks.get(options["objective"], [total])]


def capped(case, options):
    most, each = options.get("max_changes", 99), options.get("max_burden", 99)
    return [p for p in case.plans if sum(p.changes) <= most and max(p.changes) <= each]


def truth(case, options):
    """The plans that Stage 1 chooses among, their least miles, and those that Stage 2 may take."""
    plans = capped(case, options)
    if options["target"] == "both":
        fewest = min(p.imbalance for p in plans)
        plans = [p for p in plans if p.imbalance == fewest]
    least, driven = min((p.miles, p.driven) for p in plans)
    over = options.get("tolerance", 0)
    over = driven * float(over[:-1]) / 100 if isinstance(over, str) else over
    return plans, least, within(plans, least + over)


def within(plans, miles):
    return [p for p in plans if p.miles <= miles + 1e-6]


def outcome(case, summary):
    """The plan of the brute force that has the figures of this summary."""
    after, names = summary.empty_miles.after, sorted(summary.burdens)
    miles = after.miles + case.map.out_of_reach * after.units_unreached
    changes = tuple(summary.burdens[name] for name in names)
    cost = tuple((summary.costs or {}).get(name, 0) for name in names)
    same = [
        p
        for p in case.plans
        if p[:2] == (summary.imbalance, changes)
        and abs(p.miles - miles) < CLOSE
        and (not summary.costs or p.cost == pytest.approx(cost, abs=1e-5))
    ]
    assert same, f"No plan is {Outcome(summary.imbalance, changes, cost, miles)}"
    return same[0]


def charge(case, summary):
    return case.map.out_of_reach * summary.empty_miles.after.units_unreached


def check_optimal(case, options):
    found = solve(case.instance, gap=0, rules=case.rules, **options).summary
    plans, least, eligible = truth(case, options)
    plan, best = outcome(case, found), min(rank(case, p, options) for p in eligible)
    assert plan in eligible
    assert rank(case, plan, options) == pytest.approx(best)
    assert found.status == "optimal"
    assert found.objective_bound == pytest.approx(best[0], abs=1e-5)
    assert found.miles_bound == pytest.approx(max(least - charge(case, found), 0), abs=CLOSE)
    assert found.miles_curve
    for point in found.miles_curve:
        near = within(plans, least + point.tolerance)
        assert not point.estimated
        assert point.changes == min(sum(p.changes) for p in near)
        driven = [max(p.miles - charge(case, found), 0) for p in near if sum(p[1]) == point.changes]
        assert min(abs(miles - point.miles) for miles in driven) < CLOSE


def check_bounds(case, options):
    """However early the search ends, the plan exists and no bound is above the truth."""
    found = solve(case.instance, rules=case.rules, **options).summary
    plan, plans = outcome(case, found), capped(case, options)
    assert plan in plans
    assert found.imbalance_bound <= min(p.imbalance for p in plans)
    if options["target"] == "both":
        plans = [p for p in plans if p.imbalance <= plan.imbalance]
    least = min(p.miles for p in plans)
    assert found.miles_bound <= max(least - charge(case, found), 0) + CLOSE
    rivals = within(plans, found.miles_allowed + charge(case, found) + CLOSE / 2)
    assert found.objective_bound <= min(rank(case, p, options)[0] for p in rivals) + 1e-5
    if found.status == "optimal":
        eligible = truth(case, options)[2]
        assert plan in eligible
        assert rank(case, plan, options) == min(rank(case, p, options) for p in eligible)
    for point in found.miles_curve:
        near = within(capped(case, options), point.miles + charge(case, found) + CLOSE)
        assert point.changes >= min(sum(p.changes) for p in near)


def check_frontier(case, options):
    def point(plan):
        total, burdens = measured(case, plan, options)
        return round(total, 6), round(max(burdens), 6)

    options = {name: value for name, value in options.items() if name != "objective"}
    eligible = truth(case, options)[2]
    pairs = set(map(point, eligible))
    beaten = {p for p in pairs for q in pairs if q != p and q[0] <= p[0] and q[1] <= p[1]}
    found = portfolio(case.instance, gap=0, rules=case.rules, **options)
    plans = {name: outcome(case, result.summary) for name, result in found.plans.items()}
    assert set(plans.values()) <= set(eligible)
    assert set(found.table["status"]) == {"optimal"}
    names = found.table.filter("on_frontier")["plan"]
    assert [point(plans[name]) for name in names] == sorted(pairs - beaten)


def drawn(seed, method):
    """A network and options. Seeds in a row go through the layouts, targets and objectives."""
    rng, layouts = random.Random(seed), LANES + COORDINATES
    layout = layouts[seed % len(layouts)]
    options = {"method": method, "target": TARGETS[seed % 2], "objective": OBJECTIVES[seed % 5]}
    if rng.random() < 0.3:
        options["tolerance"] = rng.choice([0.5, 30, 400, "25%", "150%"])
    if rng.random() < 0.25:
        options |= {"ranker": Noise(seed), "kappa": 1}
    if layout in COORDINATES and rng.random() < 0.35:
        return week_case(seed, layout), options
    rules = [rule for rule in RULES if rng.random() < (0.4 if rule == "composites" else 0.15)]
    if layout in ("lanes", "long and short") and rng.random() < 0.6:
        rules.append("costs")
        options |= rng.choice([{"objective": "cost"}, {"burden": "cost"}])
    if "weights" in rules:
        options["relative_to"] = "weight"
    if rng.random() < 0.25:
        options[rng.choice(["max_changes", "max_burden"])] = rng.choice([1, 2])
    if rng.random() < 0.25 and not {"own caps", "limits"} & set(rules):
        rules.append("fixed")
    return fleet_case(seed, layout, rules), options


@pytest.mark.parametrize("seed", range(4, 22))
def test_a_gap_of_zero_gives_the_best_plan_and_a_true_curve(seed):
    check_optimal(*drawn(seed, METHODS[(seed - 4) // 6]))


@pytest.mark.parametrize(("method", "target"), [("priced", "miles"), ("grouped", "both")])
def test_every_solver_agrees(solver, method, target):
    options = {"target": target, "objective": "minimax", "method": method, "solver": solver}
    check_optimal(fleet_case(3, "lanes"), options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "early",
    [{"gap": 0.4}, {"time_limit": 0}, {"ranker": Noise(0), "kappa": 1, "pruning": "hard"}],
    ids=["wide gap", "no time", "hard pruning"],
)
def test_bounds_hold_for_all_plans(early, method):
    case, options = drawn(40 + METHODS.index(method), method)
    check_bounds(case, options | early)


@pytest.mark.parametrize(("seed", "method"), [(10, "priced"), (9, "grouped"), (11, "per-move")])
def test_the_frontier_is_exact(seed, method):
    check_frontier(*drawn(seed, method))


@pytest.mark.parametrize("method", METHODS[:2])
def test_a_percentage_is_of_the_miles_that_are_driven(method):
    """One change saves 10 of 15 miles. The van is stranded in every plan, at a charge of 11."""
    moves = [("A", "B", "p", 5.0), ("B", "A", "q", 5.0), ("A", "B", "r", 5.0)]
    instance = lanes([*moves, ("C", "D", "van", None)], [("p", "q")])
    found = solve(instance, target="miles", tolerance="100%", method=method, gap=0).summary
    assert (found.status, found.changes, found.miles_allowed) == ("optimal", 1, 10)
    assert (found.miles_curve[0].miles, found.miles_curve[0].tolerance) == (5, 0)


def lanes(moves, pairs):
    columns = {"origin": str, "destination": str, "equipment": str, "miles": float}
    return Instance(
        pl.DataFrame(moves, columns, orient="row"),
        pl.DataFrame({"node": [*"ABCD"], "scheduler": ["east", "west"] * 2}),
        pl.DataFrame(pairs, ["equipment", "substitute"], orient="row"),
    )


ODD = {
    "no switches": ([("A", "B", "p", 5.0), ("B", "A", "q", 5.0)], [("r", "p")], 10),
    "balanced": ([("A", "B", "p", 5.0), ("B", "A", "p", 5.0)], [("p", "q")], 0),
    "one move": ([("A", "B", "p", 5.0)], [("p", "q")], 5),
    "one node": ([("A", "A", "p", 5.0)], [("p", "q")], 0),
    "no length": ([("A", "B", "p", 0.0)], [("p", "q")], 0),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("name", ODD)
def test_where_nothing_can_be_saved_nothing_changes(name, target, method):
    moves, pairs, miles = ODD[name]
    found = solve(lanes(moves, pairs), target=target, method=method, gap=0).summary
    assert (found.status, found.changes) == ("optimal", 0)
    assert found.empty_miles.after.miles == found.miles_bound == miles
    assert [(point.miles, point.changes) for point in found.miles_curve] == [(miles, 0)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("target", TARGETS)
def test_no_moves(target, method):
    nodes = {"node": ["A"], "scheduler": ["east"], "latitude": [40.0], "longitude": [-90.0]}
    instance = Instance(
        pl.DataFrame(schema=dict.fromkeys(["origin", "destination", "equipment"], str)),
        pl.DataFrame(nodes),
        pl.DataFrame({"equipment": ["p"], "substitute": ["q"]}),
    )
    found = solve(instance, target=target, method=method).summary
    assert (found.status, found.changes, found.miles_bound) == ("optimal", 0, 0)


def test_a_network_with_millions_of_runs_is_left_to_prices():
    """Two round trips can be mended. The other moves give 1,200 nodes a cell, and no switch."""
    names = [f"N{k}" for k in range(1200)]
    moves = [(a, b, "van", 3.0) for a, b in zip(names, [*names[1:], names[0]], strict=True)]
    moves += [("N0", "N1", "p", 3.0), ("N1", "N0", "q", 3.0)] * 2
    instance = Instance(
        pl.DataFrame(moves, ["origin", "destination", "equipment", "miles"], orient="row"),
        pl.DataFrame({"node": names, "scheduler": "east"}),
        pl.DataFrame({"equipment": ["p"], "substitute": ["q"]}),
    )
    for method in METHODS[1:]:
        with pytest.raises(InputError, match=r"1,438,804 empty runs.*--method priced"):
            solve(instance, target="miles", method=method)
    found = solve(instance, target="miles").summary
    assert (found.method, found.changes, found.empty_miles.after.miles) == ("priced", 2, 0)


@pytest.mark.parametrize("target", ["miles", "both"])
def test_stock_on_a_network_too_large_to_search_every_move(target, monkeypatch):
    instance = read_instance("examples/timed", stock="planned")
    best = solve(instance, target=target, gap=0).summary
    monkeypatch.setattr("fairsub_pyomo.search.late_moves.ALL_UP_TO", 0)
    found = solve(instance, target=target, method="priced").summary
    assert found.stock.short == 0
    assert found.imbalance_bound <= best.imbalance
    assert found.miles_bound <= best.empty_miles.after.miles <= found.empty_miles.after.miles
    assert found.empty_miles.after.miles < found.empty_miles.before.miles
