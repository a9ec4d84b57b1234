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


class NoPlanFoundError(FairsubError):
    """None was found, which does not prove that there is none."""


def first_plan(
    control: Control, switches: Switches, goal: Goal, hint: Choice, whole: bool = True
) -> Choice:
    """Phase 1: minimise what is broken, on the switches that do most about it.

    `whole` is whether every change that a plan could make is among the switches.
    """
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
            if whole:
                raise InputError("No plan keeps all the rules and caps. Loosen one of them.")
            break
    if not incumbent.valid:
        remedy = "allow a longer --time-limit"
        if not (whole or control.stopped()):
            remedy = "search among all the moves with --method grouped"
        raise NoPlanFoundError(
            "No plan was found that keeps all the rules and caps, though there may be one. "
            f"Loosen one of them, or {remedy}."
        )
    switches.offered[incumbent.choice.index] = True
    return incumbent.choice
