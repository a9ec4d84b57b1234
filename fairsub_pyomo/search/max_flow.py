"""Maximum flow with capacities of any size."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.selection import within_room
from fairsub_pyomo.core.network import Ints

SOURCE, SINK = 0, 1
BITS = 29
"""SciPy counts in 32 bits, and adds up the capacities of opposite arcs."""
BITS_PER_PASS = 10


def max_flow(tail: Ints, head: Ints, capacity: Ints, flow: Ints) -> Ints:
    """Augment `flow` along shortest paths from SOURCE to SINK, large amounts first."""
    from scipy.sparse.csgraph import maximum_flow  # Slow to import, and seldom needed.

    nodes = int(max(tail.max(initial=SINK), head.max(initial=SINK))) + 1
    pair = np.append(tail, head).astype(np.int64) * nodes + np.append(head, tail)
    order = np.argsort(pair, kind="stable")
    pairs, first, slot = np.unique(pair[order], return_index=True, return_inverse=True)
    start, end = np.divmod(pairs, nodes)
    shift = 63
    while shift and (left := int((capacity - flow)[tail == SOURCE].sum())):
        shift = max(0, min(shift - BITS_PER_PASS, left.bit_length() - BITS))
        residual = np.append(capacity - flow, flow)[order]
        room = np.minimum(np.add.reduceat(residual, first) >> shift, 1 << BITS).astype(np.int32)
        graph = csr_array((room, (start.astype(np.int32), end.astype(np.int32))), (nodes, nodes))
        found = csr_array(maximum_flow(graph, SOURCE, SINK).flow)
        sent = np.maximum(found[start, end], 0).astype(np.int64) << shift
        pushed = np.empty_like(residual)
        pushed[order] = within_room(slot, np.minimum(residual, sent[slot]), sent)
        flow = flow + pushed[: len(flow)] - pushed[len(flow) :]
    return flow
