"""From switches back to rows of the moves table."""

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.preferences import BATCH_ENTRIES, reluctance
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints, Network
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
        against = _reluctance(guidance, rows, new, len(network.equipment_names))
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
        left = free[slot[pair]]
        before = np.cumsum(left) - left
        before -= before[np.searchsorted(switch[pair], switch[pair])]
        count[pair] = np.clip(choice.amount[switch[pair]] - before, 0, left)
        free[slot[pair]] -= count[pair]

    used = count > 0
    placed = np.column_stack([groups.members[member[used]], equipment[switch[used]]])
    pairs, pair = np.unique(placed, axis=0, return_inverse=True)
    count = np.bincount(pair.ravel(), count[used]).astype(np.int64)
    return Plan(pairs[:, 0].astype(np.int64), pairs[:, 1].astype(np.int32), count)


def _reluctance(guidance: Guidance, rows: Ints, equipment: Ints, types: int) -> Floats:
    """To give each row its type."""
    batches = np.array_split(np.arange(len(rows)), 1 + len(rows) * types // BATCH_ENTRIES)
    return np.concatenate(
        [reluctance(guidance, rows[b])[np.arange(len(b)), equipment[b]] for b in batches]
    )
