"""The trade-off between empty miles and changes, from which a planner picks a tolerance."""

from dataclasses import dataclass, replace

from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.run_set import RunSet
from fairsub_pyomo.pricing.tuning import ROUND
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.method import WholeModel
from fairsub_pyomo.search.run_choice import FEW_RUNS
from fairsub_pyomo.search.search import Search

SOLVED_UP_TO = 1_500
"""The most switches for which each point is a plan. Above that the relaxation estimates them."""
GIVEN_UP = (0.02, 0.05, 0.1, 0.2, 0.4, 0.7)
"""The shares of the saving in miles that the plans after the first may give up."""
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
    control, switches = search.control, search.switches
    estimated = len(switches) > SOLVED_UP_TO or switches.run_pairs > FEW_RUNS
    records = control.cut_short, control.variables_solved
    with control.phase("curve", SHARE):
        found = _estimates(search, least) if estimated else _plans(search, least)
    control.cut_short, control.variables_solved = records
    points: list[tuple[float, float]] = []
    for miles, changes in sorted(found):
        if not points or changes < points[-1][1]:
            points.append((miles, changes))
    return Curve(tuple(points), estimated)


def _plans(search: Search, least: Incumbent) -> list[tuple[float, float]]:
    """So small a model is quickest solved whole. Under hard pruning it lacks the pruned types."""
    control, switches = search.control, search.switches
    hard = search.guidance is not None and search.options.pruning == "hard"
    method = search.method if hard else WholeModel(switches, control)
    saving = max(switches.standing(search.start).miles - least.value, 0)

    def fewest(share: float, start: Incumbent, known: float = 0.0) -> Incumbent:
        miles = least.value + share * saving
        goal = replace(least.goal, objective=search.measures.changes, miles=miles)
        plan = Incumbent("", switches, goal, start.choice, search.options.gap, known)
        if not len(plan.choice.index):
            plan.prove(plan.value)
        if not plan.done and not control.stopped():
            method.minimise(plan)
        return plan

    # From the most miles down, each plan bounds the next, and may be short enough to serve for it.
    plans = [fewest(0.0, least)]
    for share in reversed(GIVEN_UP):
        if len(plans) == 1:
            plans.append(fewest(share, plans[0]))
        elif plans[-1].standing.miles > least.value + share * saving:
            plans.append(fewest(share, plans[0], plans[-1].bound))
    settled = [plan for plan in plans if plan.done or not control.stopped()]
    return [(plan.standing.miles, plan.value) for plan in settled]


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
