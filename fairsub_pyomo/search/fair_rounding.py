"""From a fair goal's relaxation to a plan."""

from collections.abc import Callable

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.models.goal import CHANGES, Goal
from fairsub_pyomo.pricing.capped import under_caps
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.search.levelling import pad

FLAT = 0.1
"""A marginal cost below which a scheduler's changes count as free."""

Round = Callable[[Relaxation, float, int, float], Choice]
"""Rounds a relaxation, given a gap, the patience for repairs and the miles that are enough."""


def round_for(
    pricer: Pricer, goal: Goal, round_: Round, rounded: set[Goal], patience: int, enough: float
) -> Choice:
    """A plan for the goal. Each goal whose relaxation is rounded on the way joins `rounded`."""
    relaxation = pricer.relax(goal)
    rounded.add(goal)
    simple = all(measure.form.simple for measure in goal.measures)
    # Hardly any change leaves the miles alone, so there is no levelling up afterwards.
    direct = len(goal.burden_kinds) > 1 or (goal.miles is not None and not simple)
    if direct or relaxation.marginal().min() >= FLAT:
        return round_(relaxation, 1.0, patience, enough)

    # Some schedulers' changes are free, so the fractional plan is spread over countless ties
    # and rounds badly. Keep only its burdens, as caps, and level up afterwards.
    capped = under_caps(pricer, relaxation)
    rounded.add(capped.goal)
    # Missing a cap by a change or two is not worth a long search if the gap allows it.
    busiest = relaxation.work.current_burden().max()
    forgiving = busiest * pricer.gap >= (1 if goal.step == 1 and simple else 2)
    choice = round_(capped, 1.0, 1 if forgiving else 3, enough)
    whole = goal.burden_kinds == [CHANGES] and goal.miles is None
    return pad(pricer.switches, goal, choice, pricer.rng) if whole else choice
