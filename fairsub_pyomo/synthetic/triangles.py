"""Three-leg tours. They balance every node while making a lane busier one way than the other."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.synthetic.habits import TYPES_PER_LANE, Habits
from fairsub_pyomo.synthetic.lanes import Lanes

_TRIES_PER_LANE = 8


def draw_triangles(lanes: Lanes, habits: Habits, rng: np.random.Generator) -> Ints:
    """`[tour, leg]`: flat (lane, slot) indices of closed tours that keep one type throughout."""
    count = len(lanes.origin)
    # Stored one higher, so that 0 can mean that two nodes have no lane.
    lane_between = csr_array((np.arange(1, count + 1), (lanes.origin, lanes.destination)))

    first = rng.integers(count, size=_TRIES_PER_LANE * count)
    turn = lanes.destination[first]
    onward = rng.integers(lane_between.indptr[turn], lane_between.indptr[turn + 1])
    second = lane_between.data[onward] - 1
    third = lane_between[lanes.destination[second], lanes.origin[first]] - 1
    legs = np.column_stack([first, second, third])[third >= 0]

    equipment = habits.equipment[legs[:, 0], rng.integers(TYPES_PER_LANE, size=len(legs))]
    in_slot = habits.equipment[legs] == equipment[:, None, None]
    return (legs * TYPES_PER_LANE + in_slot.argmax(axis=2))[in_slot.any(axis=2).all(axis=1)]
