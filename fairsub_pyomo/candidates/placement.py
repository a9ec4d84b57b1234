"""From switches back to rows of the moves table."""

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline


def place(
    network: Network,
    groups: Groups,
    switches: Switches,
    choice: Choice,
    guidance: Guidance | None = None,
    timeline: Timeline | None = None,
) -> Plan:
    """Give each group's changes to the moves that do least harm to the stock, then the likeliest.

    A change takes units from its move's time to the end of the week, so the latest are safest.
    With neither times nor a ranker, the first moves get the changes.
    """
    if not len(choice.index):
        return Plan.empty()
    changed, slot = np.unique(switches.group[choice.index], return_inverse=True)
    member, owner = groups.members_of(changed)
    rows = groups.members[member]
    order = [] if timeline is None else [-timeline.departure[rows]]
    if guidance:
        wanted = np.zeros((len(changed), len(network.equipment_names)), bool)
        wanted[slot, switches.equipment[choice.index]] = True
        batches = np.array_split(np.arange(len(rows)), 1 + len(rows) * wanted.shape[1] // 5_000_000)
        likely = [(guidance.scores(rows[b]) * wanted[owner[b]]).max(axis=1) for b in batches]
        habit = np.concatenate(likely)
        if timeline is not None:
            habit = np.where(timeline.harmless(rows, wanted.argmax(axis=1)[owner]), habit, -1)
        order.append(-habit)
    member = member[np.lexsort((*order, owner))]
    rows = groups.members[member]

    # Lay the moves of all changed groups on one line, group after group, and the changes over
    # the start of each group's stretch. A piece between two cuts has one row and one switch.
    moves = groups.free_at(member)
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
