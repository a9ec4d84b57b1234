"""How moves and changes alter the balance of the network.

A cell is a (node, unit) pair, numbered `node * units + unit`. Its net flow is its arrivals less its
departures: a surplus if positive, a shortage if negative.
"""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.core.plan import Plan

_BATCH = 1 << 20
_input_flows: WeakKeyDictionary[Network, Ints] = WeakKeyDictionary()


def net_flows(network: Network, plan: Plan | None = None) -> Ints:
    """Arrivals less departures, nodes × units, with the plan carried out."""
    if network not in _input_flows:
        _input_flows[network] = _add_up(network)
    net = _input_flows[network].copy()
    if plan is not None:
        for cells, amounts in _changed(network, plan):
            np.add.at(net, cells, amounts)
    return net.reshape(len(network.node_names), len(network.unit_names))


def effects(network: Network, plan: Plan) -> sparse.csr_array:
    """Entries × cells: what each entry of the plan, with all its moves, adds to the net flows."""
    cells, amounts = zip(*_changed(network, plan), strict=True)
    entries = np.tile(np.arange(len(plan.row)), len(cells))
    shape = (len(plan.row), _cell_count(network))
    matrix = sparse.csr_array((np.concatenate(amounts), (entries, np.concatenate(cells))), shape)
    matrix.eliminate_zeros()
    return matrix


def _cell_count(network: Network) -> int:
    return len(network.node_names) * len(network.unit_names)


def _add_up(network: Network) -> Ints:
    net = np.zeros(_cell_count(network), np.int64)
    # Batches keep the temporaries small on tens of millions of rows.
    for start in range(0, len(network.count), _BATCH):
        rows = slice(start, start + _BATCH)
        for cells, amounts in carried(network, rows, network.equipment[rows], network.count[rows]):
            np.add.at(net, cells, amounts)
    return net


def _changed(network: Network, plan: Plan) -> Iterator[tuple[Ints, Ints]]:
    count = plan.count.astype(np.int64)
    yield from carried(network, plan.row, network.equipment[plan.row], -count)
    yield from carried(network, plan.row, plan.equipment, count)


def carried(
    network: Network, rows: Ints | slice, equipment: Ints, count: Ints
) -> Iterator[tuple[Ints, Ints]]:
    """The terms that moves add to the net flows, each as a cell and an amount for every row."""
    units = np.int64(len(network.unit_names))
    arrives, leaves = network.destination[rows] * units, network.origin[rows] * units
    composites = network.fleet.composites
    if composites is None:
        yield from ((arrives + equipment, count), (leaves + equipment, -count))
        return
    held = composites.quantity
    for unit in np.argsort(-held, axis=1).T[: np.count_nonzero(held, axis=1).max(initial=1)]:
        amount = count * held[np.arange(len(held)), unit][equipment]
        yield from ((arrives + unit[equipment], amount), (leaves + unit[equipment], -amount))
