"""A first valid plan, for rules that changing nothing does not keep."""

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.models.goal import TOLERANCE, Goal
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.trimming import trim

SIZES = (2_000, 20_000, 200_000)
"""How many switches the solver is given, try after try."""


def first_plan(control: Control, switches: Switches, goal: Goal, hint: Choice) -> Choice:
    """Phase 1: minimise what is broken, on the switches that do most about it."""
    incumbent = Incumbent("", switches, goal, Choice.empty())
    if len(hint.index):
        incumbent.offer(trim(switches, goal, hint), ties=True)
        incumbent.offer(hint, ties=True)
    for size in SIZES:
        if incumbent.valid:
            break
        rows, plan = switches.rows, incumbent.choice
        broken = rows.slack(plan.index, plan.amount) < -TOLERANCE
        helpful = np.argsort(rows.charge(broken.astype(float)), kind="stable")[:size]
        free = np.union1d(helpful, plan.index)
        bound = solve_subset(control, incumbent, free) if len(free) else np.inf
        if not incumbent.valid and len(free) == len(switches) and bound > TOLERANCE:
            raise InputError("No plan keeps all the rules and caps. Loosen one of them.")
    if not incumbent.valid:
        raise FairsubError(
            "No plan was found that keeps all the rules and caps. Loosen one of them, or allow a "
            "longer --time-limit."
        )
    switches.offered[incumbent.choice.index] = True
    return incumbent.choice
