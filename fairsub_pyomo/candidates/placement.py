"""From switches back to rows of the moves table."""

from functools import partial

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.preferences import per_change, reluctance
from fairsub_pyomo.candidates.selection import within_room
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.tables.plans.changes import consolidated


def place(
    network: Network,
    groups: Groups,
    switches: Switches,
    choice: Choice,
    guidance: Guidance | None = None,
    timeline: Timeline | None = None,
) -> Plan:
    """Give each group's changes to the moves that harm the stock least, then are best liked.

    A change takes units from its move's time to the end of the week, so the latest are safest.
    With neither times nor a ranker, the first moves get the changes.
    """
    if not len(choice.index):
        return Plan.empty()
    group, equipment = switches.group[choice.index], switches.equipment[choice.index]
    # Pair each switch with every row of its group.
    member, switch = groups.members_of(group)
    rows, new = groups.members[member], equipment[switch]
    order: list[Ints | Floats] = [] if timeline is None else [-timeline.departure[rows]]
    if guidance:
        against = per_change(partial(reluctance, guidance), rows, new, len(network.equipment_names))
        if timeline is not None:
            against[~timeline.harmless(rows, new)] = np.inf
        order.append(against)
    ranked = np.lexsort((*order, switch))
    member, switch = member[ranked], switch[ranked]

    # The switches of one group take turns, each on the moves that those before it left.
    distinct, slot = np.unique(member, return_inverse=True)
    free, count = groups.free_at(distinct).astype(np.int64), np.zeros(len(member), np.int64)
    turn = (np.arange(len(group)) - np.searchsorted(group, group))[switch]
    for each in range(turn.max() + 1):
        (pair,) = np.nonzero(turn == each)
        count[pair] = within_room(switch[pair], free[slot[pair]], choice.amount)
        free[slot[pair]] -= count[pair]

    used = count > 0
    return consolidated(Plan(groups.members[member[used]], equipment[switch[used]], count[used]))
