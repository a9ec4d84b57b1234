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
    common: Ints
    """Per type, its family's common type: the single unit that can replace the most types."""
    common_units: Bools
    """Per unit, whether it is that of a common type."""
    universal: bool
    """Whether every type that is planned can be replaced by its common type, unit for unit."""

    def pools(self, cells: Ints) -> Ints:
        """Per cell, a number from 0 that it shares with its family's cells at the same node."""
        unit = cells % max(len(self.of_unit), 1)
        return np.unique(cells - unit + self.of_unit[unit], return_inverse=True)[1]


_found: WeakKeyDictionary[Network, Families] = WeakKeyDictionary()


def families(network: Network) -> Families:
    if network not in _found:
        _found[network] = _describe(network)
    return _found[network]


def _describe(network: Network) -> Families:
    types, composites = len(network.equipment_names), network.fleet.composites
    unit, size = np.arange(types), np.ones(types, np.int64)
    if composites:
        unit, size = composites.quantity.argmax(axis=1), composites.quantity.sum(axis=1)
    rows = np.bincount(network.equipment, minlength=types)
    reach = network.compatible.sum(axis=0, where=rows[:, None] > 0)
    family, conserved = _connect(network, unit, size, reach == np.count_nonzero(rows))
    # Among equals take the least used, whose cells say least about any one node.
    order = np.lexsort((rows, -reach, size > 1, family[unit]))
    common = order[np.searchsorted(family[unit[order]], family[unit])]
    common_units = np.zeros(len(family), bool)
    common_units[unit[common]] = True
    fits = network.compatible[np.arange(types), common] & (size == 1)
    return Families(family, conserved, common, common_units, bool(fits[rows > 0].all()))


def _connect(network: Network, unit: Ints, size: Ints, replaces_all: Bools) -> tuple[Ints, Bools]:
    units, composites = len(network.unit_names), network.fleet.composites
    if composites is None and replaces_all.any():
        return np.zeros(units, np.int64), np.ones(units, bool)
    planned, replacement = network.compatible.nonzero()
    one, other = unit[planned], unit[replacement]
    if composites:
        kind, part = np.nonzero(composites.quantity)
        one, other = np.append(one, unit[kind]), np.append(other, part)
    family = np.arange(units)
    while np.any(family[one] != family[other]):
        np.minimum.at(family, one, family[other])
        np.minimum.at(family, other, family[one])
    return family, ~np.isin(family, family[unit[planned[size[planned] != size[replacement]]]])
