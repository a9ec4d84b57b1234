"""Dropping changes until a plan keeps its caps and the rows of its rules."""

import math

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.goal import TOLERANCE, Goal

STEPS = 4
"""Each round drops one part in this many of an excess, since a drop alters what others mend."""


def trim(switches: Switches, goal: Goal, choice: Choice) -> Choice:
    """Of the changes that count toward something broken, drop those that mend the least."""
    for limit in goal.limits:
        while excess := limit.excess(standing := switches.standing(choice)):
            slope = limit.measure.form.slope_at(standing.burdens[limit.measure.burden_in])
            index = choice.index[slope[switches.scheduler[choice.index]] > 0]
            if not len(index):
                break
            harm = switches.imbalance_added(choice, index, -1)
            dropped = index[np.argsort(harm, kind="stable")[: math.ceil(excess / STEPS)]]
            choice = choice.plus(dropped, np.full(len(dropped), -1))
    return trim_to_rows(switches, choice)


def trim_to_rows(switches: Switches, choice: Choice) -> Choice:
    """A dropped change may have supplied another row, so this goes on until none is broken."""
    while len(dropped := _in_broken_rows(switches, choice)):
        choice = choice.plus(dropped, np.full(len(dropped), -1))
    return choice


def _in_broken_rows(switches: Switches, choice: Choice) -> Ints:
    slack = switches.rows.slack(choice.index, choice.amount)
    if not len(broken := switches.rows.worst(slack, -TOLERANCE)):
        return broken
    use = switches.rows.spelt_out(choice.index, broken).tocoo()
    (takes,) = np.nonzero(use.data > 0)
    harm = switches.imbalance_added(choice, choice.index, -1)
    takes = takes[np.lexsort((harm[use.row[takes]], use.col[takes]))]
    row, taken = use.col[takes], use.data[takes]
    before = np.cumsum(taken) - taken
    before -= before[np.searchsorted(row, row)]
    return np.unique(choice.index[use.row[takes[before < -slack[broken][row] / STEPS]]])
