"""What the lane counts say of a move: the lane baseline, and a learned trust in each level.

The logits are the baseline's plus `trust · terms`, so with no trust they are the baseline's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import log_softmax

from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.ranker.archive import Stored
from fairsub_pyomo.ranker.lane_counts import LaneCounts, Levels

SEEN, OPPOSITE_SEEN, UNSEEN = FAMILIARITIES = range(3)
"""Whether the counts hold a move's lane, only the opposite lane, or neither."""
TERMS = 11

_STRONG = 8
"""How many moves the level above counts as, where it is smoothed strongly."""
_ENTRIES_AT_ONCE = 1 << 16
_LEAD = 1e-4


class Belief(NamedTuple):
    """What a prior says of some moves."""

    logits: Floats
    """Per move and type, the log-probability."""
    familiarity: Ints
    favourite: Ints
    """Per move, the baseline's likeliest type."""


def _nowhere() -> Bools:
    return np.zeros(len(FAMILIARITIES), np.bool_)


@dataclass(frozen=True, eq=False)
class Prior:
    counts: LaneCounts
    trust: Floats = field(default_factory=lambda: np.zeros((len(FAMILIARITIES), TERMS)))
    """`[familiarity, term]`."""
    corrected: Bools = field(default_factory=_nowhere)
    """Per familiarity, whether the network's correction is added."""
    overrules: Bools = field(default_factory=_nowhere)
    """Per familiarity, whether another type than the baseline's favourite may come first."""

    def belief(self, moves: pl.DataFrame, types: Sequence[str]) -> Belief:
        slots, slot = np.unique(self.counts.slots_of(moves), return_inverse=True)
        logits = np.empty((len(slots), len(types)), np.float32)
        familiarity = np.empty(len(slots), np.int8)
        favourite = np.empty(len(slots), np.int32)
        step = max(_ENTRIES_AT_ONCE // len(types), 64)
        for first in range(0, len(slots), step):
            part = slice(first, first + step)
            terms, familiarity[part] = evidence(self.counts.around(slots[part], types))
            trusted = np.einsum("kst,sk->st", terms, self.trust[familiarity[part]])
            logits[part] = log_softmax(terms[0] + trusted, axis=1)
            favourite[part] = terms[0].argmax(axis=1)
        return Belief(logits[slot], familiarity[slot], favourite[slot])

    def defer(self, logits: Floats, belief: Belief) -> None:
        """Where the favourite must come first, it and the type ahead of it share their chances."""
        best = logits.argmax(axis=1)
        (rows,) = np.nonzero((best != belief.favourite) & ~self.overrules[belief.familiarity])
        favourite = rows, belief.favourite[rows]
        mean = np.logaddexp(logits[rows, best[rows]], logits[favourite]) - np.log(2)
        logits[rows] = np.minimum(logits[rows], mean[:, None])
        logits[favourite] = mean + _LEAD

    def stored(self) -> Stored:
        header = {
            name: getattr(self, name).tolist() for name in ("trust", "corrected", "overrules")
        }
        return Stored(header, {}).holding("counts", self.counts.stored())

    @classmethod
    def of(cls, stored: Stored) -> "Prior":
        trust = np.array(stored.header["trust"], np.float64).reshape(len(FAMILIARITIES), TERMS)
        corrected, overrules = (
            np.array(stored.header[name], np.bool_).reshape(len(FAMILIARITIES))
            for name in ("corrected", "overrules")
        )
        if not np.isfinite(trust).all():
            raise ValueError("the trust is not finite")
        return cls(LaneCounts.of(stored.inner("counts")), trust, corrected, overrules)


def evidence(counts: Levels) -> tuple[Floats, Ints]:
    """`[term, slot, type]`: log-shares of the levels, the baseline first. And each familiarity.

    In the baseline each level counts as one more move in the next: the whole network, the lane's
    two nodes, the opposite lane, the lane. So an unseen lane falls back on the nearest level with
    data. The other terms smooth differently, so that weighing them sets the strength.
    """
    network = _smoothed(counts.network, 1 / counts.network.shape[1])
    ends = _smoothed(counts.ends, network)
    opposite = _smoothed(counts.opposite, ends)
    baseline = _smoothed(counts.lane, opposite)
    shares = (
        baseline,
        np.broadcast_to(network, baseline.shape),
        ends,
        opposite,
        _smoothed(counts.origin, network),
        _smoothed(counts.destination, network),
        _smoothed(counts.lane, _smoothed(counts.opposite, ends, _STRONG), _STRONG),
        _smoothed(counts.lane + counts.opposite, ends),
        _smoothed(counts.hour, baseline) / baseline,
        _smoothed(counts.minute, baseline) / baseline,
        _smoothed(counts.minute, baseline, _STRONG) / baseline,
    )
    seen = [counts.lane.any(axis=1), counts.opposite.any(axis=1)]
    return np.log(shares), np.select(seen, [SEEN, OPPOSITE_SEEN], UNSEEN)


def _smoothed(counts: Floats, above: Floats | float, strength: float = 1) -> Floats:
    return (counts + strength * above) / (counts.sum(axis=1, keepdims=True) + strength)
