"""Re-plans against every plan of tiny schedules. FAIRSUB_SEEDS=300 tries that many of each kind."""

import os
import random
from collections import Counter
from functools import partial
from itertools import cycle

import pytest

from fairsub_pyomo import InputError, replan, solve
from tests.replanning.rounds_by_hand import Ledger, fleet_schedule, week_schedule
from tests.rules.fleets import RULES, Workshop
from tests.search.test_miles import rank, within
from tests.search.test_pruning import Noise

METHODS = ["priced", "grouped", "per-move"]
OBJECTIVES = ["efficient", "weighted", "minimax", "gini", "leximin", "cost"]
RESPONSES = ["accept", "accept", "refuse", "refuse-move", None, None]


def seeds(*usual):
    return range(int(os.environ.get("FAIRSUB_SEEDS", "0"))) or usual


def drawn(seed, stock):
    """What makes each version of a schedule, and options. Six seeds have every objective."""
    rng = random.Random(f"{seed} {stock}")
    objectives = OBJECTIVES[:-1] if stock else OBJECTIVES
    options = {"objective": objectives[seed % len(objectives)], "gap": 0}
    options["method"] = METHODS[(seed + seed // 6) % 3]
    options["target"] = rng.choice(["imbalance", "imbalance", "miles", "both"])
    miles = options["target"] != "imbalance"
    extras = {"max_changes": 3, "max_burden": 2, "tolerance": 300 if miles else 2}
    options |= {name: value for name, value in extras.items() if rng.random() < 0.2}
    if rng.random() < 0.25:
        options |= {"ranker": Noise(seed), "kappa": 1}
    if stock:
        return partial(week_schedule, seed, miles), options
    rules = {rule for rule in [*RULES, "limits", "workshop"] if rng.random() < 0.2}
    if options["objective"] == "cost" or rng.random() < 0.15:
        rules.add("costs")
        options["burden"] = "cost"
    if "weights" in rules:
        options["relative_to"] = "weight"
    if "workshop" in rules:
        options["rules"] = [Workshop()]
    return partial(fleet_schedule, seed, sorted(rules), miles), options


def listed(changes):
    rows = changes.select("move_id", "to_equipment", "count").rows()
    return tuple(sorted((move, new) for move, new, count in rows for _ in range(count)))


def eligible(schedule, ledger, options):
    """The plans that keep the responses and the caps, and that are as balanced as is asked."""
    most, each = options.get("max_changes", 99), options.get("max_burden", 99)
    plans = {
        plan: outcome
        for plan, outcome in schedule.plans.items()
        if len(plan) <= most and max(outcome.changes) <= each and ledger.allows(schedule, plan)
    }
    target, over = options.get("target", "imbalance"), options.get("tolerance", 0)
    if plans and target != "miles":
        least = min(o.imbalance for o in plans.values()) + over * (target == "imbalance")
        plans = {plan: o for plan, o in plans.items() if o.imbalance <= least}
    if plans and target != "imbalance":
        near = set(within(plans.values(), min(o.miles for o in plans.values()) + over))
        plans = {plan: o for plan, o in plans.items() if o in near}
    return plans


def checked_replan(schedule, earlier, responses, ledger, reopen, options):
    """The re-plan, or None if there is rightly none."""
    plans = eligible(schedule, ledger, options)
    if not plans:
        with pytest.raises(InputError, match="No plan keeps"):
            replan(schedule.instance, earlier, responses, reopen=reopen, **options)
        return None
    result = replan(schedule.instance, earlier, responses, reopen=reopen, **options)
    plan, summary = listed(result.changes), result.summary
    assert plan in plans
    assert summary.imbalance == plans[plan].imbalance
    if not reopen:
        fewest = min(map(ledger.new, plans))
        assert ledger.new(plan) == summary.new_changes_bound == fewest
        plans = {each: o for each, o in plans.items() if ledger.new(each) == fewest}
    best = min(rank(schedule, outcome, options) for outcome in plans.values())
    assert rank(schedule, plans[plan], options) == pytest.approx(best)
    assert summary.objective_bound == pytest.approx(best[0], abs=1e-5)
    assert summary.status == "optimal"
    for state, changes in ledger.states(plan).items():
        assert Counter(listed(result.changes.filter(state=state))) == changes
        assert getattr(summary.replan, state) == changes.total()
    return result


def check_rounds(seed, stock):
    """Two rounds of responses. Before the second, the schedule may lose a move and gain one."""
    version, options = drawn(seed, stock)
    schedule, ledger, rng = version(), Ledger(), random.Random(seed)
    result = solve(schedule.instance, **options)
    for later in (False, rng.random() < 0.5):
        responses = ledger.answer(
            schedule, listed(result.changes), lambda *_: rng.choice(RESPONSES)
        )
        if later:
            schedule = version(replaced=rng.randrange(4))
            ledger.move_to(schedule)
        results = [
            checked_replan(schedule, result, responses, ledger, reopen, options)
            for reopen in (False, True)
        ]
        if (result := rng.choice(results)) is None:
            return


@pytest.mark.parametrize("seed", seeds(13, 17))
def test_each_round_has_the_best_plan_that_keeps_the_responses(seed):
    check_rounds(seed, stock=False)


@pytest.mark.parametrize("seed", seeds(4))
def test_and_the_stock(seed):
    check_rounds(seed, stock=True)


def test_each_solver_finds_it(solver):
    schedule, ledger, options = fleet_schedule(2, []), Ledger(), {"objective": "gini", "gap": 0}
    first, said = solve(schedule.instance, **options), cycle(["refuse", "accept", None])
    responses = ledger.answer(schedule, listed(first.changes), lambda *_: next(said))
    assert ledger.refused
    assert checked_replan(schedule, first, responses, ledger, False, options | {"solver": solver})


@pytest.mark.parametrize("seed", seeds(0, 7, 13, 15, 16, 17))
def test_with_no_responses_an_optimal_plan_comes_back_as_it_was(seed):
    """Whichever of the equal plans it is, and not only the one that a solve happens to find."""
    version, options = drawn(seed, stock=seed % 12 > 6)
    schedule = version()
    first = solve(schedule.instance, **options)
    other = {"method": METHODS[seed % 2], "seed": 1, "ranker": Noise(seed + 1), "kappa": 1}
    for again in (options, options | other):
        result = replan(schedule.instance, first, **again)
        assert listed(result.changes) == listed(first.changes)
        assert set(result.changes["state"]) <= {"kept"}
        assert result.withdrawn.is_empty()
        assert result.summary.status == "optimal"
