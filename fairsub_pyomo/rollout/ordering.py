"""Putting a plan's entries in order: greedily by gain per change, many steps to a round."""

import numpy as np
from scipy import sparse

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.rollout.chains import grow_chains
from fairsub_pyomo.rollout.gains import earlier, gains_alone, membership, row_sums, undisturbed

_LENGTHS = (1, 2, 3, 4, 6, 8, 12, 24)
"""The longest chain sought in each pass. Longer ones are found as connected sets."""
_ROUNDS = 50
"""A round takes at most one in this many entries, so that those it strengthens soon get a turn."""


def order_steps(effects: sparse.csr_array, count: Ints, net: Ints) -> Ints:
    """The step, from 0, of each entry. The entries of a chain share one.

    Steps that help are taken from the front. What the finished plan could do without is then taken
    from the back, by the same search on the reversed effects. Whatever is left lies between.
    """
    front = _Queue(effects, count, net, np.arange(len(count)))
    for length in _LENGTHS:
        rate = front.top_rate / length if length < _LENGTHS[-1] else 0
        front.take_all(length, wanted=1, rate=rate)
    back = _Queue(-effects, count, net + effects.sum(axis=0), front.waiting)
    for length in _LENGTHS:
        back.take_all(length, wanted=0, rate=0)
    front.waiting = back.waiting
    front.take_connected()
    return np.where(back.step < 0, front.step, front.steps + back.steps - 1 - back.step)


class _Queue:
    """The entries still waiting, and the net flows that the steps taken so far have left."""

    def __init__(self, effects: sparse.csr_array, count: Ints, net: Ints, waiting: Ints) -> None:
        self.effects, self.count, self.net, self.waiting = effects, count, net.copy(), waiting
        self.step = np.full(len(count), -1)
        self.steps = 0
        self.top_rate = (row_sums(effects, np.abs(effects.data)) / count).max(initial=0)

    def take_all(self, longest: int, wanted: int, rate: float) -> None:
        """Take every step that gains `wanted` in all and `rate` per change, lone entries first."""
        while len(self.waiting):
            effects, count = self.effects[self.waiting], self.count[self.waiting]
            gain = gains_alone(effects, self.net)
            if len(lone := np.flatnonzero((gain >= wanted) & (gain >= rate * count))):
                # Weaker entries wait, for the best may lose their turn or strengthen others.
                rates = gain[lone] / count[lone]
                lone = lone[rates >= np.floor(4 * rates.max()) / 4]
                if wanted and rates.max() < self.top_rate:
                    best = np.argsort(-gain[lone] / count[lone], kind="stable")
                    lone = lone[best[: 1 + len(self.count) // _ROUNDS]]
                self._take(membership(np.arange(len(lone)), lone, (len(lone), len(count))), effects)
                continue
            seeds = gain < wanted
            if wanted:
                mending = self.net[effects.indices] * np.sign(effects.data) < 0
                seeds &= row_sums(effects, mending) > 0
            chains = grow_chains(effects, self.net, np.flatnonzero(seeds), longest, wanted)
            good = gains_alone(chains @ effects, self.net) >= rate * (chains @ count)
            if not good.any():
                return
            self._take(chains[np.flatnonzero(good)], effects)

    def take_connected(self) -> None:
        """Take the rest, as sets that share no cell with each other."""
        if size := len(self.waiting):
            from scipy.sparse.csgraph import connected_components  # Slow to load.

            effects = self.effects[self.waiting]
            graph = sparse.block_array([[None, abs(effects)], [abs(effects).T, None]])
            label = connected_components(graph, directed=False)[1][:size]
            labels, group = np.unique(label, return_inverse=True)
            self._take(membership(group, np.arange(size), (len(labels), size)), effects)

    def _take(self, groups: sparse.csr_array, effects: sparse.csr_array) -> None:
        """Take groups of waiting entries, best first, but for those that a better one may spoil."""
        rates = gains_alone(groups @ effects, self.net) / (groups @ self.count[self.waiting])
        groups = groups[np.lexsort((np.diff(groups.indptr), -rates))]
        groups = groups[np.flatnonzero(row_sums(groups, earlier(groups.indices, groups.data)) == 0)]
        groups = groups[np.flatnonzero(undisturbed(groups @ effects, self.net))]
        numbers = self.steps + np.arange(groups.shape[0])
        self.step[self.waiting[groups.indices]] = np.repeat(numbers, np.diff(groups.indptr))
        self.steps += len(numbers)
        taken = effects[groups.indices]
        np.add.at(self.net, taken.indices, taken.data)
        self.waiting = np.delete(self.waiting, groups.indices)
