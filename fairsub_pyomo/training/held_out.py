"""Lane counts as each pool may see them in training: without its own fold of the history.

The folds imitate what scoring meets. They are whole periods in a split by time, and otherwise
random pools. Leaving out just the pool itself would give its type away as the one that is short.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.ranker.lane_counts import LaneCounts
from fairsub_pyomo.ranker.prior import TERMS, Belief, Prior, evidence
from fairsub_pyomo.training.counting import Counting
from fairsub_pyomo.training.pools import Pools

_RANDOM_FOLDS = 10
_MOST_FOLDS = 16


@dataclass(frozen=True, eq=False)
class HeldOut:
    pools: Pools
    types: Sequence[str]
    """Of all the counts."""
    counts: LaneCounts
    """Of all the folds, and of the earlier ranker."""
    fold: Ints
    without: dict[int, LaneCounts]

    @classmethod
    def of(cls, pools: Pools, counting: Counting, known: Sequence[str], seed: int) -> "HeldOut":
        counts, fold = counting.with_earlier(pools), _folds(pools, np.random.default_rng(seed))
        without = {k: counts.plus(counting.alone(pools[fold == k]), -1) for k in np.unique(fold)}
        types = [*known, *sorted(set(counts.types).difference(known))]
        return cls(pools, types, counts, fold, without)

    def terms(self, chosen: Ints) -> tuple[Floats, Ints]:
        """The `evidence` on the chosen pools."""
        terms = np.empty((TERMS, len(chosen), len(self.types)))
        familiarity = np.empty(len(chosen), np.int8)
        for rows, moves, counts in self._by_fold(chosen):
            levels = counts.around(counts.slots_of(moves), self.types)
            terms[:, rows], familiarity[rows] = evidence(levels)
        return terms, familiarity

    def belief(self, chosen: Ints, trust: Floats) -> Belief:
        logits = np.empty((len(chosen), len(self.types)), np.float32)
        familiarity, favourite = np.empty((2, len(chosen)), np.int32)
        for rows, moves, counts in self._by_fold(chosen):
            own = Prior(counts, trust).belief(moves, self.types)
            logits[rows], familiarity[rows], favourite[rows] = own
        return Belief(logits, familiarity, favourite)

    def _by_fold(self, chosen: Ints) -> Iterator[tuple[Ints, pl.DataFrame, LaneCounts]]:
        for k, counts in self.without.items():
            rows = np.flatnonzero(self.fold[chosen] == k)
            yield rows, self.pools.features[chosen[rows]], counts


def _folds(pools: Pools, rng: np.random.Generator) -> Ints:
    if "period" in pools.features and pools.features["period"].n_unique() > 1:
        return pools.features["period"].rank("dense").fill_null(0).to_numpy() % _MOST_FOLDS
    unit = pools.units()
    return rng.permutation(unit.max() + 1)[unit] % _RANDOM_FOLDS
