"""From switches back to rows of the moves table."""

import numpy as np

from fairsub_pyomo.network import Network
from fairsub_pyomo.plan import Plan
from fairsub_pyomo.pricing.choice import Choice
from fairsub_pyomo.pricing.groups import Groups
from fairsub_pyomo.pricing.switches import Switches


def place(network: Network, groups: Groups, switches: Switches, choice: Choice) -> Plan:
    """Give each group's changes to its first moves."""
    if not len(choice.index):
        return Plan.empty()
    changed, slot = np.unique(switches.group[choice.index], return_inverse=True)
    rows, owner = groups.members_of(changed)

    # Lay the moves of all changed groups on one line, group after group, and the changes over
    # the start of each group's stretch. A piece between two cuts has one row and one switch.
    moves = np.minimum(network.count[rows], groups.count[changed][owner])
    row_end = np.cumsum(moves)
    before = np.cumsum(choice.amount) - choice.amount
    start = (row_end - moves)[np.searchsorted(owner, slot)]
    start += before - before[np.searchsorted(slot, slot)]
    end = start + choice.amount
    cuts = np.unique(np.concatenate([start, end, row_end]))
    left, length = cuts[:-1], np.diff(cuts)
    switch = np.searchsorted(start, left, side="right") - 1
    inside = left < end[switch]
    row = rows[np.searchsorted(row_end, left[inside], side="right")]
    equipment = switches.equipment[choice.index][switch[inside]]

    pairs, pair = np.unique(np.column_stack([row, equipment]), axis=0, return_inverse=True)
    count = np.bincount(pair.ravel(), length[inside]).astype(np.int64)
    return Plan(pairs[:, 0].astype(np.int64), pairs[:, 1].astype(np.int32), count)
