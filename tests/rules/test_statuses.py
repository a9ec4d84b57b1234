"""Statuses and bounds on random tiny fleets, for every measure, solver and size of number.

FAIRSUB_RANDOM_FLEETS sets how many fleets each solver gets.
"""

import os
import random
from dataclasses import replace

import pytest

from fairsub_pyomo import solve
from fairsub_pyomo.checking.status import Bounded, derive_status
from fairsub_pyomo.solvers import Status
from fairsub_pyomo.solvers.cbc_log import read_bound
from tests.brute_force import Tiny, optimum, random_tiny
from tests.conftest import INSTALLED
from tests.rules.fleets import RULES, SCHEDULERS, random_fleet
from tests.rules.test_brute_force import METHODS, OBJECTIVES, as_plan

FLEETS = int(os.environ.get("FAIRSUB_RANDOM_FLEETS", 12))
MEASURES = [
    {"burden": "cost"},
    {"relative_to": "moves"},
    {"relative_to": "weight"},
    {"burden": "cost", "relative_to": "weight"},
    {"burden": "cost", "relative_to": "moves"},
    {},
]


def random_case(seed):
    """A fleet whose costs are of one size from 1 to 10^8, or of all those sizes at once."""
    rng = random.Random(seed)
    rules = [rule for rule in RULES if rule in ("costs", "weights") or rng.random() < 0.2]
    fleet, size, mixed = random_fleet(seed, rules), rng.randrange(9), rng.random() < 0.3
    digits = rng.choice([0, 0, 2])

    def cost():
        return round(rng.uniform(0.1, 1) * 10 ** (rng.randrange(9) if mixed else size), digits)

    costs = {
        pair: (cost(), rng.choice([0.0, by_mile])) for pair, (_, by_mile) in fleet.costs.items()
    }
    weight = {s: float(rng.randint(1, 10 ** rng.choice([1, 1, 3, 6]))) for s in SCHEDULERS}
    asked = rng.choice(MEASURES) | {"objective": rng.choice([*OBJECTIVES, "cost"])}
    asked |= rng.choice([{}, {}, {}, {"max_changes": 3}, {"tolerance": 2}])
    how = {"method": rng.choice(METHODS), "gap": rng.choice([0, 0, 0.005, 0.3])}
    return replace(fleet, costs=costs, weight=weight), asked, how


def near(figure):
    return pytest.approx(figure, rel=1e-9, abs=2e-6)


def check_status(fleet, asked, **how):
    least, eligible = fleet.eligible(fleet.plans(), **asked)
    best = min(fleet.rank(plan, **asked) for plan in eligible)
    found = solve(fleet.instance(), **asked, **how).summary
    rank = fleet.rank(as_plan(found), **asked)
    assert found.imbalance_bound == least
    assert (found.imbalance, tuple(as_plan(found)[1])) in {plan[:2] for plan in eligible}
    assert found.objective_value == near(rank[0])
    assert found.objective_bound <= best[0] or found.objective_bound == near(best[0])
    if how.get("solver") == "glpk" and found.status == "feasible":  # It proves seven digits.
        assert found.gap < 2e-7
        assert rank == near(best)
        return
    assert found.status in ("optimal", "within_gap" if how["gap"] else "optimal")
    if found.status == "optimal":
        assert rank == near(best)
    else:
        assert rank[0] * (1 - how["gap"]) <= best[0] + 1e-6


@pytest.mark.parametrize("seed", range(FLEETS))
def test_statuses_and_bounds_agree_with_brute_force(seed, solver):
    fleet, asked, how = random_case(f"{solver} {seed}")
    check_status(fleet, asked, solver=solver, **how)


@pytest.mark.parametrize("case", ["highs 232", "highs 266"])
def test_burdens_of_twelve_digits_are_solved(case, solver):
    if solver == "glpk":
        pytest.skip("GLPK's solutions can break such a model, and are then refused")
    fleet, asked, how = random_case(case)
    check_status(fleet, asked, solver=solver, **how)


@pytest.mark.parametrize("count", [10**4 + 1, 10**8 + 7])
def test_large_counts_are_proven_to_the_unit(count, solver):
    moves = [("A", "B", "p", count), ("B", "A", "q", count), ("A", "C", "p", 9 * count)]
    tiny = Tiny(moves, {"A": "s", "B": "t", "C": "t"}, {("p", "q"), ("q", "p")}, ["p", "q"])
    found = solve(tiny.instance(), solver=solver, objective="minimax", gap=0).summary
    if solver == "glpk" and count > 10**7:  # It proves seven digits.
        assert (found.status, found.imbalance) == ("feasible", 18 * count)
        assert found.imbalance_bound == pytest.approx(18 * count, rel=2e-7)
        return
    assert (found.status, found.imbalance, found.imbalance_bound) == ("optimal", *[18 * count] * 2)
    assert (found.max_burden, found.changes) == (count // 2 + 1, count)


def test_an_imbalance_above_its_bound_is_never_proven():
    imbalance, objective = Bounded("I", 6e9 + 2, 6e9), Bounded("F", 1.0, 1.0)
    assert derive_status(imbalance, [objective], None, 0.01) == "feasible"


@pytest.mark.parametrize("options", [{"log": 0}, {"logLevel": 0}, {"increment": 3}])
@pytest.mark.parametrize("seed", range(4))
def test_no_option_of_cbc_makes_a_false_bound(seed, options):
    if not INSTALLED["cbc"]:
        pytest.skip("cbc is not installed")
    tiny = random_tiny(f"quiet {seed}")
    _, best, _ = optimum(tiny.plans(), objective="gini")
    found = solve(tiny.instance(), solver="cbc", solver_options=options, objective="gini", gap=0.3)
    assert found.summary.objective_bound <= best


def test_cbcs_headline_alone_can_say_that_the_gap_stopped_it():
    assert read_bound("Optimal (within gap tolerance)\n", Status.OPTIMAL, 9.0) is None
