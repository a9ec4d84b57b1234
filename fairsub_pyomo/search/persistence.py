"""What the `priced` method does with the time that is left when its usual steps miss the gap."""

import logging
from collections.abc import Callable
from functools import partial
from itertools import count

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.fair_rounding import needs_caps
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.local_search import improve
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.redive import cross, redive
from fairsub_pyomo.search.reduced_cost_fixing import close_gap
from fairsub_pyomo.search.whole_burdens import round_burdens

log = logging.getLogger(__name__)

FRESH_EVERY = 8
"""One turn in this many rounds the whole relaxation afresh. The others release part of the plan."""
TURNS_ONE_OFF = 8
"""The turns spent on a plan that is one step above its bound. That step can seldom be closed."""
FINEST = 4
"""The last turn at which the relaxation is solved more finely."""
FIRST_BRANCHING, SWITCHES_PER_TURN = 16, 1_500
"""From this turn on the solver tries to close the gap, on this many switches for each turn."""


def persist(
    control: Control, pricer: Pricer, incumbent: Incumbent, round_afresh: Callable[[], Choice]
) -> None:
    """Work on the plan and the bound in turn, until the gap is met or the time is up.

    Stage 1 has tried for a proof by now, and goes on only as far as the user's gap.
    """
    goal = incumbent.goal
    if goal.seeks_imbalance:
        incumbent.target = max(incumbent.target, incumbent.bound / (1 - min(pricer.gap, 0.5)))
    if incumbent.done or control.stopped():
        return
    if (relaxation := pricer.relax(goal) if goal.objective else pricer.base) is None:
        return
    log.info("The gap is not met yet, so the search goes on. Ctrl-C keeps the best plan.")
    one_off = 0
    for turn in count():
        if turn & (turn - 1) == 0:  # At turns 0, 1, 2, 4, 8 and so on.
            _tighten(control, pricer, incumbent, max(turn, 1))
        one_off += incumbent.one_off
        if incumbent.done or control.stopped() or one_off > TURNS_ONE_OFF:
            return
        if goal.objective and (needs_caps(relaxation) or turn % FRESH_EVERY == 1):
            cross(control, incumbent, round_afresh())
        else:
            redive(control, incumbent, relaxation.work)
        improve(control, incumbent, relaxation.work, patience=1, nodes=1)


def _tighten(control: Control, pricer: Pricer, incumbent: Incumbent, effort: int) -> None:
    """Price more finely, and let the solver branch on what the prices cannot rule out."""
    goal = incumbent.goal
    if incumbent.done or control.stopped():
        return
    if goal.objective and effort <= FINEST:
        relaxation = pricer.relax(goal)
        relaxation.solve(pricer.tolerance / (4 * effort), control.stopped)
        incumbent.prove(relaxation.certificate.bound)
        round_burdens(control, incumbent, pricer.proofs_about(goal))
    if effort >= FIRST_BRANCHING:
        proof = pricer.bound(goal, incumbent.value)
        solve_on = partial(solve_subset, control, nodes=effort**2 // FIRST_BRANCHING**2)
        close_gap(control, incumbent, proof, solve_on, effort * SWITCHES_PER_TURN)
