"""The trade-off between empty miles and changes, from which a planner picks a tolerance."""

from dataclasses import dataclass, replace

from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.run_set import RunSet
from fairsub_pyomo.pricing.tuning import ROUND
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.search import Search

SOLVED_UP_TO = 1_500
"""The most switches for which each point is a plan. Above that the relaxation estimates them."""
GIVEN_UP = (0.0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7)
"""The shares of the saving in miles that those plans may give up."""
ESTIMATES = 5
CHEAPENING = 1.8
"""From one estimate to the next, the price of a mile falls by this factor."""
ROUNDS = 4
"""The rounds of column generation for each."""
SHARE = 0.25
"""Of the time that is left."""


@dataclass(frozen=True)
class Curve:
    points: tuple[tuple[float, float], ...]
    """Miles, and the fewest changes that reach them."""
    estimated: bool


def miles_curve(search: Search, least: Incumbent) -> Curve:
    """`least` is Stage 1's plan. Running out of time here does not count against the plan."""
    control, estimated = search.control, len(search.switches) > SOLVED_UP_TO
    cut_short = control.cut_short
    with control.phase("curve", SHARE):
        found = _estimates(search, least) if estimated else _plans(search, least)
    control.cut_short = cut_short
    points: list[tuple[float, float]] = []
    for miles, changes in sorted(found):
        if not points or changes < points[-1][1]:
            points.append((miles, changes))
    return Curve(tuple(points), estimated)


def _plans(search: Search, least: Incumbent) -> list[tuple[float, float]]:
    saving = max(search.switches.standing(search.start).miles - least.value, 0)
    found: list[tuple[float, float]] = []
    plan = least
    for share in GIVEN_UP:
        if search.control.stopped() or (found and not len(plan.choice.index)):
            break
        miles = least.value + share * saving
        goal = replace(least.goal, objective=search.measures.changes, miles=miles)
        plan = search.minimise("", goal, plan.choice)
        found.append((plan.standing.miles, plan.value))
    return found


def _estimates(search: Search, least: Incumbent) -> list[tuple[float, float]]:
    options, stopped = search.options, search.control.stopped
    pricer = search.method.pricer or Pricer(search.pooled, options.seed, options.gap, stopped)
    if not stopped():
        pricer.bound(least.goal, float("inf"))
    if pricer.base is None or not isinstance(pricer.base.work, RunSet):
        return []
    work, fixed = pricer.base.work.copy(), float(search.rulebook.fixed.count.sum())
    work.steering = None
    found: list[tuple[float, float]] = []
    for step in range(ESTIMATES + 1):
        if step:
            work.set_mile_price(work.prices.mile / CHEAPENING)
            for turn in range(ROUNDS):
                if stopped():
                    return found
                if turn % 2:
                    work.price_all_runs()
                work.refresh(work.reduced_costs(), ROUND.slack)
                work.iterate(ROUND.steps, ROUND.restarts)
        found.append((max(work.current_miles(), least.value), round(fixed + work.amount.sum())))
    return found
