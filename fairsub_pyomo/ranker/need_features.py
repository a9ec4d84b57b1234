"""What the surplus and shortage at a switch's two ends say about it. No name enters."""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from fairsub_pyomo.candidates.parallel_matvec import rows_of
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints

OWN_WIDTH = 22
RIVAL_WIDTH = OWN_WIDTH + 7
MENDS, HARMS = slice(0, 3), slice(3, 6)
"""The columns that count the units by which a switch mends cells, and harms them."""

_MOST_UNITS = 30
"""Larger amounts count as this, so that a network of huge counts looks like those learned from."""
_MOST_RIVALS = 3
"""The most moves of one group that count as ways to mend a cell."""
_TRACE = 0.01


class NeedFeatures:
    """A switch pushes cells down or up. Most of its features are sums over those pushes.

    Push 2c takes a unit from cell c, and push 2c + 1 adds one.
    """

    def __init__(self, switches: Switches) -> None:
        effect, cells = switches.effect, len(switches.net)
        entries = np.abs(effect.data, dtype=np.float32), 2 * effect.indices + (effect.data > 0)
        self.pushes = csr_array((*entries, effect.indptr), (len(switches), 2 * cells))
        self.group = switches.group
        self.count = switches.group_count.clip(1, _MOST_UNITS).astype(np.float32)[self.group]
        direction = np.tile([-1.0, 1.0], cells)
        self.lack = (-direction * switches.net.repeat(2)).clip(0, _MOST_UNITS)
        self.mends = self.lack > 0
        self.undoing = np.arange(2 * cells) ^ 1
        self.per_push = self._per_push(direction * switches.sign.repeat(2))

    def __len__(self) -> int:
        return len(self.group)

    def own(self, index: Ints | slice) -> Floats:
        """A row of `OWN_WIDTH` for each of these switches."""
        return self._rows(index, self.per_push)

    def contest(self, odds: Floats) -> "Contest":
        return Contest(self, odds)

    def _rows(self, index: Ints | slice, per_push: Floats) -> Floats:
        pushes = rows_of(self.pushes, index) if isinstance(index, slice) else self.pushes[index]
        rows, count = pushes @ per_push, self.count[index]
        rows[:, OWN_WIDTH - 2], rows[:, OWN_WIDTH - 1] = np.log(count), count > 1
        return rows

    def _per_push(self, along: Floats) -> Floats:
        """`along` is 1 for a push toward the sign of its node's total, and -1 for one away.

        Only a cell on the other side of zero from its node's total has to be mended.
        """
        mends, lack = self.mends, self.lack
        sides = np.column_stack([along > 0, along == 0, along < 0])
        mending = sides & mends[:, None]
        gain = self.pushes @ np.where(mends, 1, -1).astype(np.float32)
        moves = np.minimum(self.count, _MOST_RIVALS)
        ways = [self.pushes.T @ (moves * each) for each in (gain >= 4, gain == 2, gain == 0)]
        return np.column_stack(
            [
                mending,
                sides & ~mends[:, None],
                mending * np.log1p(lack)[:, None],
                *(mending * (lack / np.maximum(lack + each, 1))[:, None] for each in ways),
                *(~mends / (1 + each[self.undoing]) for each in ways[:2]),
                np.zeros((len(lack), 2)),  # For the group's size.
            ]
        ).astype(np.float32)


class Contest:
    """Given first log-odds, how far other switches are likely to do a switch's work already."""

    def __init__(self, features: NeedFeatures, odds: Floats) -> None:
        self.features, self.odds, self.chance = features, odds, expit(odds)
        self.of_group = np.bincount(features.group, self.chance)
        mends, lack = features.mends, features.lack
        expected = (features.pushes.T @ self.chance).clip(max=_MOST_UNITS)
        undone = expected[features.undoing]
        self.per_push = np.column_stack(
            [
                features.per_push,
                mends * np.log(expected + _TRACE),
                mends * np.log((lack + _TRACE) / (expected + _TRACE)),
                mends * np.tanh(lack - expected + undone),
                ~mends * np.log(undone + _TRACE),
                ~mends * np.tanh(undone - expected),
                np.zeros((len(lack), 2)),
            ]
        ).astype(np.float32)

    def rows(self, index: Ints) -> Floats:
        """A row of `RIVAL_WIDTH` for each of these switches. The last column is the first odds."""
        rows = self.features._rows(index, self.per_push)
        others = self.of_group[self.features.group[index]] - self.chance[index]
        rows[:, -2], rows[:, -1] = np.minimum(others, 2), self.odds[index]
        return rows
