"""Reaching the floor without a solver, by putting paths of moves on one common type.

The moves of a type that is out of balance hold paths from its shortages to its surpluses. Giving
such a path the common type mends both ends, and leaves the nodes between as they were. The common
type is left with the nodes' totals, which is the floor. A maximum flow finds the paths.
"""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.max_flow import SINK, SOURCE, max_flow

GROUND, FIRST_CELL = 2, 3


def mend(incumbent: Incumbent) -> bool:
    """Offer a plan nearer the floor, if the goal wants that. Returns whether it was taken."""
    switches, goal = incumbent.switches, incumbent.goal
    if (
        not goal.imbalance <= switches.floor < incumbent.standing.imbalance
        or goal.miles is not None
    ):
        return False
    mended = toward_floor(switches, incumbent.choice)
    standing = switches.standing(mended)
    kept = all(each.excess(standing) <= each.excess(incumbent.standing) for each in goal.limits)
    return kept and incumbent.offer(mended)


def toward_floor(switches: Switches, choice: Choice) -> Choice:
    """The plan with paths changed. It reaches the floor if every move may take the common type."""
    common = switches.families.common_units[switches.cells % len(switches.families.of_unit)]
    steps, room = _steps(switches, choice)
    effect = steps @ switches.effect
    effect.eliminate_zeros()
    # Composites aside, a step shifts one unit between two cells, and the common type makes up.
    (plain,) = np.nonzero(np.diff(effect.indptr) == 4)
    effect = effect[plain]
    cell, amount = effect.indices.reshape(-1, 4), effect.data.reshape(-1, 4)
    gives, takes = (~common[cell] & (amount == sign) for sign in (-1, 1))
    (arc,) = np.nonzero((gives.sum(1) == 1) & (takes.sum(1) == 1) & (common[cell].sum(1) == 2))
    if not len(arc):
        return choice
    ends = cell[arc][gives[arc]], cell[arc][takes[arc]]
    net = np.rint(switches.net_after(choice.index, choice.amount)).astype(np.int64)
    pool = switches.families.pools(switches.cells)
    flow = _route(*ends, room[plain[arc]], net, common, pool)
    change = np.rint(steps[plain[arc]].T @ flow).astype(np.int64)
    return choice.plus(np.flatnonzero(change), change[change != 0])


def _steps(switches: Switches, choice: Choice) -> tuple[csr_array, Ints]:
    """Ways to alter the plan, as multiples of switches, and how often each can be taken.

    An unchanged move can take the common type. A changed one can take it instead, or else go back.
    """
    is_common = switches.families.common[switches.equipment] == switches.equipment
    (onto,) = np.nonzero(is_common & switches.offered)
    of_group = np.full(len(switches.group_count), -1)
    of_group[switches.group[onto]] = onto
    instead = of_group[switches.group[choice.index]]
    (other,) = np.nonzero((instead >= 0) & (instead != choice.index))
    size = len(onto) + len(choice.index)
    line = np.append(np.arange(size), len(onto) + other)
    column = np.concatenate([onto, choice.index, instead[other]])
    sign = np.repeat([1.0, -1.0, 1.0], [len(onto), len(choice.index), len(other)])
    room = np.append(switches.room(choice)[switches.group[onto]], choice.amount)
    return csr_array((sign, (line, column)), (size, len(switches))), room


def _route(giver: Ints, taker: Ints, room: Ints, net: Ints, common: Bools, pool: Ints) -> Ints:
    """The flow on each arc between cells that leaves no cell against the sign of its pool.

    What a cell keeps passes through its pool to the ground, up to the pool's total.
    """
    total = np.rint(np.bincount(pool, net)).astype(np.int64)
    cell = FIRST_CELL + np.arange(len(net))
    hub = FIRST_CELL + len(net) + np.arange(len(total))
    supply, own = net * ~common, total[pool] * ~common
    arcs = [
        (np.full(len(cell), SOURCE), cell, supply),
        (cell, np.full(len(cell), SINK), -supply),
        (cell, hub[pool], own),
        (hub[pool], cell, -own),
        (hub, np.full(len(hub), GROUND), total),
        (np.full(len(hub), GROUND), hub, -total),
    ]
    tail, head, capacity = (np.concatenate(part) for part in zip(*arcs, strict=True))
    tail, head, capacity = tail[capacity > 0], head[capacity > 0], capacity[capacity > 0]
    # Keeping is free and changing is not, so cells keep all that they can before any change.
    kept = max_flow(tail, head, capacity, np.zeros_like(capacity))
    tail, head = np.append(FIRST_CELL + giver, tail), np.append(FIRST_CELL + taker, head)
    flow = max_flow(tail, head, np.append(room, capacity), np.append(np.zeros_like(room), kept))
    return flow[: len(room)]
