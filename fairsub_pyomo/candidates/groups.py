"""Interchangeable moves, pooled."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.batches import batches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.rules.rulebook import Rulebook


@dataclass(frozen=True, eq=False)
class Groups:
    """Moves that share a lane, a planned type and the types that may replace it."""

    members: Ints
    """Rows of the moves table, group after group, at first in table order within a group."""
    starts: Ints
    """Where each group begins in `members`, then where the last one ends."""
    count: Ints
    free: Ints | None = None
    """Per member, how many of its row's moves are in the group. None if it is always one."""

    def free_at(self, member: Ints) -> Ints:
        return np.ones(len(member), np.int64) if self.free is None else self.free[member]

    @property
    def row(self) -> Ints:
        """Each group's first row."""
        return self.members[self.starts[:-1]]

    def members_of(self, group: Ints) -> tuple[Ints, Ints]:
        """The places in `members` of these groups' rows, and of each one's group in `group`."""
        size = self.starts[group + 1] - self.starts[group]
        owner = np.repeat(np.arange(len(group)), size)
        shift = self.starts[group] - (np.cumsum(size) - size)
        return np.arange(len(owner)) + shift[owner], owner


def pool_moves(rulebook: Rulebook, by_cost: bool = False, apart: Plan | None = None) -> Groups:
    """With `by_cost`, moves are pooled only if their changes also cost the same.

    The moves of each entry of `apart` form a group of their own, and these groups come last.
    """
    network, free = rulebook.network, _free(rulebook, apart)
    key, nodes = np.empty(len(network.origin), np.int64), np.int64(len(network.node_names))
    for rows in batches(len(key)):
        lane = network.origin[rows] * nodes + network.destination[rows]
        key[rows] = lane * len(network.equipment_names) + network.equipment[rows]
    for trait in _traits(rulebook, by_cost):
        if int(key.max(initial=0)) * (kinds := int(trait.max(initial=0)) + 1) >= 2**62:
            key = np.unique(key, return_inverse=True)[1]
        key *= kinds
        key += trait
    members, starts = sort_by_key(key)
    if free is network.count and free.max(initial=1) == 1:
        count = np.diff(starts)
        return Groups(members, starts, count)
    free = free[members]
    if apart is not None:
        starts = np.append(starts, len(members) + 1 + np.arange(len(apart.row)))
        members, free = np.append(members, apart.row), np.append(free, apart.count)
    count = np.add.reduceat(free, starts[:-1])
    return Groups(members, starts, count, free)


def single_moves(rulebook: Rulebook, apart: Plan | None = None) -> Groups:
    """Every move as a group of its own, as the paper has them. Those of `apart` come last."""
    free = _free(rulebook, apart)
    row = np.repeat(np.arange(len(free)), free)
    if apart is not None:
        row = np.append(row, np.repeat(apart.row, apart.count))
    count = np.ones(len(row), np.int64)
    return Groups(row, np.arange(len(row) + 1), count)


def sort_by_key(key: Ints) -> tuple[Ints, Ints]:
    """Positions in the order of their keys, and where each run of one key starts. Spoils `key`."""
    bits = len(key).bit_length()
    if int(key.max(initial=0)).bit_length() + bits < 63:
        # Sorting values is several times faster than sorting indices, so pack both in one number.
        order = np.empty(len(key), np.int32)
        for at in batches(len(key)):
            key[at] = key[at] << bits | np.arange(at.start, at.stop)
        key.sort()
        for at in batches(len(key)):
            order[at] = key[at] & ((1 << bits) - 1)
            key[at] >>= bits
    else:
        order = np.argsort(key, kind="stable").astype(np.int32)
        key = key[order]
    edges = np.ones(len(key) + 1, bool)
    np.not_equal(key[1:], key[:-1], out=edges[1:-1])
    return order, np.nonzero(edges)[0]


def _free(rulebook: Rulebook, apart: Plan | None) -> Ints:
    """Per row, the moves that are neither fixed by a rule nor set apart."""
    free, taken = rulebook.network.count, Plan.joined([rulebook.fixed, apart or Plan.empty()])
    if len(taken.row):
        free = free.copy()
        np.subtract.at(free, taken.row, taken.count)
    return free


def _traits(rulebook: Rulebook, by_cost: bool) -> Iterator[Ints]:
    """Codes per row for whatever else tells moves apart."""
    yield from rulebook.traits()
    if by_cost and (costs := rulebook.network.fleet.costs):
        for values in (costs.miles, costs.extra):
            if values is not None:
                yield np.searchsorted(np.unique(values), values)
