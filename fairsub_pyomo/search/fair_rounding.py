"""From a fair goal's relaxation to a plan."""

from collections.abc import Callable

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.models.goal import CHANGES, Goal
from fairsub_pyomo.pricing.capped import under_caps
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.tuning import PRICER, ROUND
from fairsub_pyomo.pricing.whole_bound import whole_bound
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.levelling import pad

FLAT = 0.1
"""A marginal cost below which a scheduler's changes count as free."""
MANY_SCHEDULERS = 100
EARLY_ROUNDS = 6
"""The rounds after which a first plan is made for more than that many schedulers."""
LEVEL_ROUNDS = 15
"""The most further rounds to tell on which side of a whole burden the relaxation ends."""

Round = Callable[[Relaxation, int, float], Choice]
"""Rounds a relaxation, given the patience for repairs and the miles that are enough."""


def round_for(
    pricer: Pricer, goal: Goal, round_: Round, rounded: set[Goal], patience: int, enough: float
) -> Choice:
    """A plan for the goal. Each goal whose relaxation is rounded on the way joins `rounded`."""
    relaxation = pricer.relax(goal)
    rounded.add(goal)
    if needs_caps(relaxation):
        _settle_level(pricer, relaxation)
        return _round_under_caps(pricer, relaxation, round_, rounded, enough)
    return round_(relaxation, patience, enough)


def needs_caps(relaxation: Relaxation) -> bool:
    """Whether to keep only the relaxation's burdens, as caps on the fewest changes.

    Where some schedulers' changes are free, the fractional plan is spread over countless ties and
    rounds badly. The fewest changes under caps are also what a tie-break wants, and far easier for
    a solver than an ordered sum.
    """
    goal, measure = relaxation.goal, relaxation.goal.objective
    if measure is None or len(goal.burden_kinds) > 1:
        return False
    flat = bool(relaxation.marginal().min() < FLAT)
    if goal.miles is not None:
        # Hardly any change leaves the miles alone, so there is no levelling up afterwards.
        return flat and all(each.form.simple for each in goal.measures)
    return flat or measure.metric.tie_break or measure.form.ranked


def price_ordered_sum(pricer: Pricer, incumbent: Incumbent, round_: Round) -> None:
    """Solve the relaxation of an ordered sum only as far as whole burdens can tell.

    Its prices settle long after its burdens show. Among many schedulers, a plan is made from the
    first few rounds, in case the time runs out.
    """
    goal, measure = incumbent.goal, incumbent.goal.objective
    if measure is None or not measure.form.ranked or goal.limits or goal.miles is not None:
        return
    if incumbent.polish or goal in pricer.relaxations:
        return
    relaxation = pricer.relaxations[goal] = pricer.new(goal)

    def stopped() -> bool:
        work, proof = relaxation.work, relaxation.certificate
        if work.lot == 1 and abs(relaxation.excess_imbalance) < ROUND.excess:
            value = measure.form.value(work.current_burden())
            relaxation.settled |= whole_bound(goal, proof) >= value
        return relaxation.settled or pricer.stopped()

    if len(measure.weights) > MANY_SCHEDULERS:
        incumbent.offer(_levelled(pricer, goal, incumbent.choice))
        relaxation.solve(pricer.tolerance, stopped, rounds=EARLY_ROUNDS)
        if not stopped():
            incumbent.offer(_round_under_caps(pricer, relaxation, round_, set(), 0.0))
    if not stopped():
        relaxation.solve(pricer.tolerance, stopped)


def _settle_level(pricer: Pricer, relaxation: Relaxation) -> None:
    """Price on while the fractional plan is above its bound rounded up, which no plan may reach."""
    goal, measure = relaxation.goal, relaxation.goal.objective
    if measure and goal.step and measure.metric.tie_break and not pricer.stopped():
        value = measure.form.value(relaxation.work.current_burden())
        if value > goal.round_up(relaxation.certificate.bound) > value * (1 - pricer.gap):
            relaxation.solve(PRICER.least_tolerance, pricer.stopped, rounds=LEVEL_ROUNDS)
            relaxation.settled = True


def _round_under_caps(
    pricer: Pricer, relaxation: Relaxation, round_: Round, rounded: set[Goal], enough: float
) -> Choice:
    goal, capped = relaxation.goal, under_caps(pricer, relaxation)
    rounded.add(capped.goal)
    # Missing a cap by a change or two is not worth a long search if the gap allows it.
    busiest = relaxation.work.current_burden().max()
    simple = all(measure.form.simple for measure in goal.measures)
    forgiving = busiest * pricer.gap >= (1 if goal.step == 1 and simple else 2)
    return _levelled(pricer, goal, round_(capped, 1 if forgiving else 3, enough))


def _levelled(pricer: Pricer, goal: Goal, choice: Choice) -> Choice:
    whole = goal.burden_kinds == [CHANGES] and goal.miles is None
    return pad(pricer.switches, goal, choice, pricer.rng) if whole else choice
