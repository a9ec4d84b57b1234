"""A plan in terms of switches."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints


@dataclass(frozen=True, eq=False)
class Choice:
    """Switch `index[k]` is used `amount[k]` times. Indices ascend, and amounts are positive."""

    index: Ints
    amount: Ints

    @classmethod
    def empty(cls) -> "Choice":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64))

    def plus(self, index: Ints, amount: Ints) -> "Choice":
        merged, slot = np.unique(np.concatenate([self.index, index]), return_inverse=True)
        total = np.bincount(slot, np.concatenate([self.amount, amount])).astype(np.int64)
        return Choice(merged[total > 0], total[total > 0])

    def without(self, index: Ints) -> "Choice":
        keep = ~np.isin(self.index, index)
        return Choice(self.index[keep], self.amount[keep])

    def at(self, index: Ints) -> Ints:
        """The amounts of these switches, zeros included."""
        return look_up(self.index, self.amount, index).astype(np.int64)


def look_up(keys: Ints, values: Ints | Floats, wanted: Ints) -> Floats:
    """The value of each wanted key, or 0 where the ascending `keys` lack it."""
    if not len(keys):
        return np.zeros(len(wanted))
    slot = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[slot] == wanted, values[slot], 0.0)


def distinct(*keys: Ints) -> Ints:
    """The keys of all these arrays, ascending. NumPy's `union1d` hashes, which takes far longer."""
    joined = np.sort(np.concatenate([each.ravel() for each in keys]))
    return joined[np.diff(joined, prepend=-1) > 0]
