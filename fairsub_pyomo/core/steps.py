"""Many step functions of time in two arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairsub_pyomo.core.batches import batches, narrowest
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.core.per_cell import PerCell

Events = tuple[Ints, Ints]
"""Keys, and what is added to the level at each."""

_NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Steps:
    """A step function per cell. Step k is at `key[k]` = cell · span + instant, and keys ascend."""

    key: Ints
    level: Ints
    """The cell's level from this step until its next. Before its first, it is 0."""
    span: int

    @classmethod
    def of(cls, key: Ints, amount: Ints, span: int) -> "Steps":
        """From events in any order."""
        order = np.argsort(key)
        return cls._summed([(key[order], amount[order])], np.empty_like(key), np.int64, span)

    @classmethod
    def of_many(
        cls, events: Iterable[Events], size: int, end: int, most: int, span: int
    ) -> "Steps":
        """From `size` events in batches, in little more memory than the steps take.

        Their keys are below `end`, and their amounts at most `most` either way.
        """
        bits = (2 * most).bit_length()
        if end.bit_length() + bits > 62:
            keys, amounts = zip(*events, strict=True)
            return cls.of(np.concatenate(keys), np.concatenate(amounts), span)
        # Sorting values is several times faster than sorting indices, so pack both in one number.
        packed, done = np.empty(size, np.int64), 0
        for key, amount in events:
            packed[done : done + len(key)] = (key << bits) + (amount + most)
            done += len(key)
        packed.sort()
        mask = (1 << bits) - 1
        ordered = ((packed[at] >> bits, (packed[at] & mask) - most) for at in batches(size))
        return cls._summed(ordered, packed, narrowest(size * most), span)

    @classmethod
    def _summed(cls, events: Iterable[Events], keys: Ints, dtype: type, span: int) -> "Steps":
        """From batches of events in order. The steps overwrite `keys`, and never run ahead."""
        levels: Ints = np.empty(len(keys), dtype)
        done = 0
        for key, amount in events:
            if not len(key):
                continue
            cell, level = key // span, np.cumsum(amount, dtype=np.int64)
            first = np.append(0, np.flatnonzero(cell[1:] != cell[:-1]) + 1)
            before = level[first] - amount[first]
            if done and keys[done - 1] // span == cell[0]:
                before[0] = -levels[done - 1]
                done -= int(keys[done - 1] == key[0])
            level -= np.repeat(before, np.diff(first, append=len(key)))
            last = np.flatnonzero(np.append(key[1:] != key[:-1], True))
            keys[done : done + len(last)], levels[done : done + len(last)] = key[last], level[last]
            done += len(last)
        for whole in (keys, levels):
            whole.resize(done, refcheck=False)  # Gives back the rest, and copies nothing.
        return cls(keys, levels, span)

    @cached_property
    def starts(self) -> Ints:
        """The first step of each cell that has any."""
        found = [np.zeros(min(len(self.key), 1), np.int64)]
        for at in batches(len(self.key) - 1):
            cell = self.key[at.start : at.stop + 1] // self.span
            found.append(np.flatnonzero(cell[1:] != cell[:-1]) + (at.start + 1))
        return np.concatenate(found)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts, append=len(self.key))

    @cached_property
    def cells(self) -> Ints:
        return self.key[self.starts] // self.span

    @cached_property
    def need(self) -> PerCell:
        """The least opening stock with which each cell never runs out."""
        lowest = np.minimum.reduceat(self.level, self.starts).astype(np.int64)
        return PerCell(self.cells, np.maximum(-lowest, 0))

    def events_in(self, cells: Ints) -> Events:
        """Those that give the steps of these distinct cells."""
        start, end = np.searchsorted(self.key, [cells * self.span, (cells + 1) * self.span])
        own = np.repeat(np.arange(len(cells)), end - start)
        step = np.arange(len(own)) + (end - np.cumsum(end - start))[own]
        return self.key[step], self.level[step] - self.level[step - 1] * (step > start[own])

    def lowest(self, first: Ints, until: Ints) -> Ints:
        """The least level from each ascending key `first` to just before `until`, in its cell."""
        key, level = self.key, self.level
        after, end = np.searchsorted(key, first, "right"), np.searchsorted(key, until)
        low = np.zeros(len(first), np.int64)
        begun = after > np.searchsorted(key, first - first % self.span)
        low[begun] = level[after[begun] - 1]
        if len(inner := np.flatnonzero(after < end)):
            # No edge may lie past the last step, so each stretch's last step is taken apart.
            last = end[inner] - 1
            least = np.minimum.reduceat(level, np.column_stack([after[inner], last]).ravel())[::2]
            low[inner] = np.minimum.reduce([low[inner], least, level[last]])
        return low

    def stretches(self) -> Ints:
        """The key at which each step gives way to the next, or at which its cell ends."""
        return np.minimum((self.key // self.span + 1) * self.span, np.append(self.key[1:], _NEVER))
