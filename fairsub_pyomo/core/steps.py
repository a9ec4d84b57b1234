"""Many step functions of time in two arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairsub_pyomo.core.network import Ints


@dataclass(frozen=True, eq=False)
class Steps:
    """A step function per cell. Step k is at `key[k]` = cell · span + instant, and keys ascend."""

    key: Ints
    level: Ints
    """The cell's level from this step until its next. Before its first, it is 0."""
    span: int

    @classmethod
    def of(cls, key: Ints, amount: Ints, span: int) -> "Steps":
        """From events in any order. Spoils `key`."""
        least = int(amount.min(initial=0))
        bits = (int(amount.max(initial=0)) - least).bit_length()
        if int(key.max(initial=0)).bit_length() + bits < 63:
            # Sorting values is several times faster than sorting indices.
            key <<= bits
            key += amount
            key -= least
            key.sort()
            amount = (key & ((1 << bits) - 1)) + least
            key >>= bits
        else:
            order = np.argsort(key)
            key, amount = key[order], amount[order]
        last = np.ones(len(key), bool)
        last[:-1] = key[1:] != key[:-1]
        steps = cls(key[last], np.cumsum(amount, dtype=np.int64)[last], span)
        carried_over = np.append(0, steps.level[steps.starts[1:] - 1])[: len(steps.starts)]
        steps.level[:] -= np.repeat(carried_over, steps.sizes)
        return steps

    @cached_property
    def starts(self) -> Ints:
        """The first step of each cell that has any."""
        return np.flatnonzero(np.diff(self.key // self.span, prepend=-1))

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts, append=len(self.key))

    @cached_property
    def cells(self) -> Ints:
        return self.key[self.starts] // self.span

    @cached_property
    def need(self) -> Ints:
        """For each of `cells`, the least opening stock with which it never runs out."""
        return np.maximum(-np.minimum.reduceat(self.level, self.starts), 0)

    def lowest(self, first: Ints, until: Ints) -> Ints:
        """The least level from each ascending key `first` to just before `until`, in its cell."""
        after, end = np.searchsorted(self.key, first, "right"), np.searchsorted(self.key, until)
        level = np.append(self.level, 0)
        begun = after > np.searchsorted(self.key, first - first % self.span)
        low = np.where(begun, level[after - 1], 0)
        if len(inner := np.flatnonzero(after < end)):
            edges = np.column_stack([after[inner], end[inner]]).ravel()
            low[inner] = np.minimum(low[inner], np.minimum.reduceat(level, edges)[::2])
        return low
