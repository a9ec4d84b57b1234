"""Whether one model beats another on held-out pools, by more than noise would give."""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import log_softmax, ndtri, stdtrit

from fairsub_pyomo.core.network import Floats, Ints

_CONFIDENCE = 0.99
_SIGN_CONFIDENCE = 0.999
"""Higher, since the trust was fitted on the pools that judge it."""
_ENOUGH_LANES = 20
_FEWEST_POOLS = 10


def earns_place(new: Floats, old: Floats, counts: csr_array, lane: Ints) -> bool:
    """The `new` logits must lower the loss clearly, and not lower TOP-1.

    A lane's pools err together, so each lane is one observation, if there are enough of them.
    """
    if len(lane) < _FEWEST_POOLS:
        return False
    lanes, unit = np.unique(lane, return_inverse=True)
    unit = unit if len(lanes) >= _ENOUGH_LANES else np.arange(len(lane))
    gain = np.bincount(unit, _gains(new, old, counts))
    moves = np.bincount(unit, counts.sum(axis=1))
    noise = np.linalg.norm(gain - moves * gain.sum() / moves.sum())
    observations = moves.sum() ** 2 / (moves @ moves)
    margin = noise * stdtrit(max(observations - 1, 1), _CONFIDENCE)
    return bool(gain.sum() > margin and _hits(new, counts) >= _hits(old, counts))


def keeps_place(new: Floats, old: Floats, counts: csr_array) -> bool:
    """What has earned its place elsewhere stays, unless these pools speak against it."""
    return not len(new) or bool(_gains(new, old, counts).sum() >= 0)


def picks_better(new: Ints, old: Ints, counts: csr_array) -> bool:
    """Whether the types `new` ran clearly more often than `old`, by a sign test over pools."""
    ran = counts.tocoo()
    right = (new[ran.row] == ran.col).astype(float) - (old[ran.row] == ran.col)
    gain = np.bincount(ran.row, right * ran.data)
    return bool(gain.sum() > ndtri(_SIGN_CONFIDENCE) * np.linalg.norm(gain))


def _gains(new: Floats, old: Floats, counts: csr_array) -> Floats:
    return counts.multiply(log_softmax(new, axis=1) - log_softmax(old, axis=1)).sum(axis=1)


def _hits(logits: Floats, counts: csr_array) -> int:
    ran = counts.tocoo()
    return int(ran.data[logits.argmax(axis=1)[ran.row] == ran.col].sum())
