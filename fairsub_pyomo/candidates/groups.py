"""Interchangeable moves, pooled."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.fleet import Rules
from fairsub_pyomo.core.network import Ints, Network


@dataclass(frozen=True, eq=False)
class Groups:
    """Moves that share a lane, a planned type and the types that may replace it."""

    members: Ints
    """Rows of the moves table, group after group, and in table order within a group."""
    starts: Ints
    """Where each group begins in `members`, then where the last one ends."""
    count: Ints
    options: csr_array
    """A row per group, with an entry for each type that may replace the planned one."""

    @property
    def row(self) -> Ints:
        """Each group's first row."""
        return self.members[self.starts[:-1]]

    def members_of(self, group: Ints) -> tuple[Ints, Ints]:
        """The rows of these groups, and for each row its group's place in `group`."""
        size = self.starts[group + 1] - self.starts[group]
        owner = np.repeat(np.arange(len(group)), size)
        shift = self.starts[group] - (np.cumsum(size) - size)
        return self.members[np.arange(len(owner)) + shift[owner]], owner


def pool_moves(network: Network, by_cost: bool = False) -> Groups:
    """With `by_cost`, moves are pooled only if their changes also cost the same."""
    key = network.origin.astype(np.int64)
    key *= len(network.node_names)
    key += network.destination
    key *= len(network.equipment_names)
    key += network.equipment
    for trait in _traits(network.rules, by_cost):
        if int(key.max(initial=0)) * (kinds := int(trait.max(initial=0)) + 1) >= 2**62:
            key = np.unique(key, return_inverse=True)[1]
        key *= kinds
        key += trait
    members, starts = sort_by_key(key)
    if network.count.max(initial=1) == 1:
        count = np.diff(starts)
    else:
        count = np.add.reduceat(network.count[members], starts[:-1])
    return Groups(members, starts, count, _options(network, members[starts[:-1]]))


def single_moves(network: Network) -> Groups:
    """Every move as a group of its own, as the paper has them."""
    row = np.repeat(np.arange(len(network.count)), network.count)
    return Groups(row, np.arange(len(row) + 1), np.ones(len(row), np.int64), _options(network, row))


def sort_by_key(key: Ints) -> tuple[Ints, Ints]:
    """Positions in the order of their keys, and where each run of one key starts. Spoils `key`."""
    bits = len(key).bit_length()
    if int(key.max(initial=0)).bit_length() + bits < 63:
        # Sorting values is several times faster than sorting indices, so pack both in one number.
        key <<= bits
        key |= np.arange(len(key), dtype=np.int32)
        key.sort()
        order = key.astype(np.int32)
        order &= (1 << bits) - 1
        key >>= bits
    else:
        order = np.argsort(key, kind="stable").astype(np.int32)
        key = key[order]
    edges = np.ones(len(key) + 1, bool)
    edges[1:-1] = key[1:] != key[:-1]
    return order, np.nonzero(edges)[0]


def _traits(rules: Rules, by_cost: bool) -> Iterator[Ints]:
    """Codes per row for whatever else tells moves apart."""
    if rules.capacity is not None and rules.volume is not None:
        yield np.searchsorted(np.unique(rules.capacity), rules.volume)
    yield from (trait for trait in (rules.locked, rules.allowed_list) if trait is not None)
    if by_cost and rules.costs:
        for values in (rules.costs.miles, rules.costs.extra):
            if values is not None:
                yield np.searchsorted(np.unique(values), values)


def _options(network: Network, row: Ints) -> csr_array:
    others = network.compatible & ~np.eye(len(network.equipment_names), dtype=bool)
    options, rules = csr_array(others)[network.equipment[row]], network.rules
    if all(rule is None for rule in (rules.barred, rules.capacity, rules.locked, rules.allowed)):
        return options
    row, new, keep = np.repeat(row, np.diff(options.indptr)), options.indices, options.data
    if rules.barred is not None:
        for end in (network.origin, network.destination):
            keep &= ~rules.barred[end[row], new]
    if rules.capacity is not None and rules.volume is not None:
        keep &= rules.volume[row] <= rules.capacity[new]
    if rules.locked is not None:
        keep &= ~rules.locked[row]
    if rules.allowed is not None and rules.allowed_list is not None:
        keep &= rules.allowed[rules.allowed_list[row], new]
    options.eliminate_zeros()
    return options
