"""How moves and changes alter the balance of the network.

A cell is a (node, unit) pair, numbered `node * units + unit`. Its net flow is its arrivals less its
departures: a surplus if positive, a shortage if negative.
"""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from fairsub_pyomo.core.batches import batches
from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.core.per_cell import PerCell
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import InputError

_MOST_CELLS = 100_000_000
_input_flows: WeakKeyDictionary[Network, PerCell] = WeakKeyDictionary()


def flows(network: Network, plan: Plan | None = None) -> PerCell:
    """Arrivals less departures, with the plan carried out. Their `total` is the imbalance."""
    if network not in _input_flows:
        _input_flows[network] = _add_up(network)
    net = _input_flows[network]
    return net if plan is None else net + _summed(_changed(network, plan))


def net_flows(network: Network, plan: Plan | None = None) -> Ints:
    """The `flows` as a table of nodes × units."""
    if network.cell_count > _MOST_CELLS:
        raise InputError(
            f"Empty miles and charts take at most {_MOST_CELLS:,} pairs of node and type, and the "
            f"schedule has {network.cell_count:,}. Do without them, or choose a part of the "
            "schedule with --where."
        )
    net = flows(network, plan).dense(network.cell_count)
    return net.reshape(len(network.node_names), len(network.unit_names))


def effects(network: Network, plan: Plan) -> sparse.csr_array:
    """Entries × cells: what each entry of the plan, with all its moves, adds to the net flows."""
    cells, amounts = zip(*_changed(network, plan), strict=True)
    entries = np.tile(np.arange(len(plan.row)), len(cells))
    shape = (len(plan.row), network.cell_count)
    matrix = sparse.csr_array((np.concatenate(amounts), (entries, np.concatenate(cells))), shape)
    matrix.eliminate_zeros()
    return matrix


def _add_up(network: Network) -> PerCell:
    terms = (
        term
        for rows in batches(len(network.count))
        for term in carried(network, rows, network.equipment[rows], network.count[rows].copy())
    )
    if network.cell_count > 4 * len(network.count) > 0:
        return _summed(terms)
    net = np.zeros(network.cell_count * (len(network.count) > 0), np.int64)
    for cells, amounts in terms:
        np.add.at(net, cells, amounts)
    return PerCell(np.flatnonzero(net), net[net != 0])


def _summed(terms: Iterator[tuple[Ints, Ints]]) -> PerCell:
    cells, amounts = zip(*terms, strict=True)
    return PerCell.of(np.concatenate(cells), np.concatenate(amounts))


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
