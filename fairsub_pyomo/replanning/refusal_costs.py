"""What each refused change costs, measured on the new plan with no further solve."""

import numpy as np
from scipy.sparse import csr_array, hstack

from fairsub_pyomo.core.balance import effects, flows
from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.core.plan import Plan


def imbalance_costs(network: Network, refused: Plan, plan: Plan) -> Ints:
    """The most imbalance that some of each entry's moves would remove, added alone to `plan`."""
    each = effects(network, Plan.one_each(refused.row, refused.equipment)).tocoo()
    net, size = flows(network, plan)[each.col], len(refused.row)

    def removed(moves: Ints) -> Ints:
        gain = np.abs(net) - np.abs(net + moves[each.row] * each.data)
        return np.bincount(each.row, gain, size).astype(np.int64)

    # The gain is concave in the number of moves, so bisection finds its peak.
    low, high = np.zeros(size, np.int64), refused.count.astype(np.int64)
    while (low < high).any():
        middle = (low + high) // 2
        rises = (removed(middle + 1) > removed(middle)) & (low < high)
        low, high = np.where(rises, middle + 1, low), np.where(rises, high, middle)
    return removed(low)


def replacements(network: Network, refused: Plan, new: Plan) -> Ints:
    """How many new changes push a balance at either end the way that each entry would have."""
    shared = _pushes(network, refused) @ _pushes(network, new).T
    return (shared > 0) @ new.count.astype(np.int64)


def _pushes(network: Network, plan: Plan) -> csr_array:
    change = effects(network, plan)
    return csr_array(hstack([change > 0, change < 0]), dtype=np.int32)
