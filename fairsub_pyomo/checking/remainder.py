"""Why imbalance remains after a plan, worked out with no solver."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.balance import flows
from fairsub_pyomo.core.network import Ints, Network

_WORST_NODES = 5


@dataclass(frozen=True, kw_only=True)
class Remainder:
    """`uneven_totals`, `rules`, `tolerance`, `unproven` and `for_miles` make up the imbalance."""

    uneven_totals: int
    """At nodes whose arrivals and departures differ in total. No choice of types mends it."""
    uneven_nodes: int
    """How many such nodes there are."""
    worst_nodes: dict[str, int]
    """The largest parts of `uneven_totals`: positive for a surplus, negative for a shortage."""
    rules: int
    """What else is proven to remain under the compatibility table, the fleet's rules and caps."""
    tolerance: int
    """What the plan leaves above the bound, if the tolerance allows it."""
    unproven: int
    """The rest, which a better plan might mend."""
    in_units: bool
    """Whether composites count as their units, so that a change can alter a node's total."""
    for_miles: int = 0
    """In place of `unproven`, the rest where the target is miles and not the imbalance."""


def remainder_of(
    network: Network, imbalance: int, bound: int = 0, tolerance: int = 0, minimised: bool = True
) -> Remainder:
    """Split a plan's imbalance. `bound` is a proven lower bound on that of any plan."""
    excess = _unmendable(network)
    floor = int(np.abs(excess).sum())
    proven = max(floor, bound)
    tolerated = imbalance - proven if imbalance <= bound + tolerance else 0
    rest = imbalance - proven - tolerated
    worst = np.argsort(-np.abs(excess), kind="stable")[:_WORST_NODES]
    return Remainder(
        uneven_totals=floor,
        uneven_nodes=int(np.count_nonzero(excess)),
        worst_nodes={network.node_names[node]: int(excess[node]) for node in worst if excess[node]},
        rules=proven - floor,
        tolerance=tolerated,
        unproven=rest if minimised else 0,
        for_miles=0 if minimised else rest,
        in_units=network.fleet.composites is not None,
    )


def _unmendable(network: Network) -> Ints:
    """Per node, the units in less the units out that stay even if any move may take any type."""
    composites = network.fleet.composites
    if composites is None:
        net, total = flows(network), np.zeros(len(network.node_names), np.int64)
        np.add.at(total, net.cells // max(len(network.unit_names), 1), net.values)
        return total
    sizes = composites.quantity.sum(axis=1)
    smallest, largest = int(sizes.min()), int(sizes.max())
    count = np.where(network.origin == network.destination, 0, network.count)
    arrivals, departures = np.zeros((2, len(network.node_names)), np.int64)
    np.add.at(arrivals, network.destination, count)
    np.add.at(departures, network.origin, count)
    surplus = np.maximum(arrivals * smallest - departures * largest, 0)
    shortage = np.maximum(departures * smallest - arrivals * largest, 0)
    return surplus - shortage
