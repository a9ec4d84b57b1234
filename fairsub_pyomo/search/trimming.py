"""Dropping changes until a plan keeps its caps."""

import math

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.models.goal import Goal


def trim(switches: Switches, goal: Goal, choice: Choice) -> Choice:
    """Of the changes that count toward a broken limit, drop those that mend the least."""
    for limit in goal.limits:
        while excess := limit.excess(standing := switches.standing(choice)):
            slope = limit.measure.form.slope_at(standing.burdens[limit.measure.burden_in])
            index = choice.index[slope[switches.scheduler[choice.index]] > 0]
            harm = switches.imbalance_added(choice, index, -1)
            dropped = index[np.argsort(harm, kind="stable")[: math.ceil(excess / 4)]]
            choice = choice.plus(dropped, np.full(len(dropped), -1))
    return choice
