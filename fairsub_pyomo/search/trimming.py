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
            wanted = math.ceil(excess / STEPS)
            dropped = index[np.argsort(harm, kind="stable")[:wanted]]
            choice = _less(choice, dropped, wanted // len(dropped))
    return trim_to_rows(switches, choice)


def trim_to_rows(switches: Switches, choice: Choice) -> Choice:
    """A dropped change may have supplied another row, so this goes on until none is broken."""
    while len((dropped := _in_broken_rows(switches, choice))[0]):
        choice = _less(choice, *dropped)
    return choice


def _less(choice: Choice, index: Ints, lot: Ints | int) -> Choice:
    """Large counts are dropped in lots, or there would be no end to it."""
    return choice.plus(index, -np.minimum(choice.at(index), lot))


def _in_broken_rows(switches: Switches, choice: Choice) -> tuple[Ints, Ints]:
    """Switches to drop, and how many changes of each."""
    slack = switches.rows.slack(choice.index, choice.amount)
    if not len(broken := switches.rows.worst(slack, -TOLERANCE)):
        return broken, broken
    use = switches.rows.spelt_out(choice.index, broken).tocoo()
    (takes,) = np.nonzero(use.data > 0)
    harm = switches.imbalance_added(choice, choice.index, -1)
    takes = takes[np.lexsort((harm[use.row[takes]], use.col[takes]))]
    row, taken = use.col[takes], use.data[takes]
    before = np.cumsum(taken) - taken
    before -= before[np.searchsorted(row, row)]
    wanted = -slack[broken][row] / STEPS
    lot = np.maximum(wanted // np.bincount(row, taken)[row], 1).astype(np.int64)
    index, first = np.unique(choice.index[use.row[takes[before < wanted]]], return_index=True)
    return index, lot[before < wanted][first]
