"""The units that changes connect to one another."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from fairsub_pyomo.core.network import Bools, Ints, Network


@dataclass(frozen=True, eq=False)
class Families:
    of_unit: Ints
    """Per unit, the first of those that changes connect it to."""
    conserved: Bools
    """Per unit, whether no change alters its family's number of units, and so a node's total."""

    def pools(self, cells: Ints) -> Ints:
        """Per cell, a number from 0 that it shares with its family's cells at the same node."""
        unit = cells % max(len(self.of_unit), 1)
        return np.unique(cells - unit + self.of_unit[unit], return_inverse=True)[1]


_found: WeakKeyDictionary[Network, Families] = WeakKeyDictionary()


def families(network: Network) -> Families:
    if network not in _found:
        _found[network] = _connect(network)
    return _found[network]


def _connect(network: Network) -> Families:
    units, composites = len(network.unit_names), network.fleet.composites
    if composites is None and network.compatible.all(axis=0).any():
        return Families(np.zeros(units, np.int64), np.ones(units, bool))
    one, other = np.nonzero(network.compatible)
    resized = one[:0]
    if composites:
        held = composites.quantity
        first, size, (kind, part) = held.argmax(axis=1), held.sum(axis=1), np.nonzero(held)
        resized = first[one[size[one] != size[other]]]
        one, other = np.append(first[one], first[kind]), np.append(first[other], part)
    family = np.arange(units)
    while len(one):
        np.minimum.at(family, one, family[other])
        np.minimum.at(family, other, family[one])
        if np.array_equal(family[one], family[other]):
            break
    return Families(family, ~np.isin(family, family[resized]))
