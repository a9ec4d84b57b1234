"""How well probabilities predict the types that ran. Every figure counts moves, not pools."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Bools, Floats, Ints

KAPPAS = (1, 2, 3, 4, 5)

_LEAST_PROBABILITY = 1e-12


def top_kappa(scores: Floats, counts: csr_array) -> dict[int, float]:
    """The share of moves whose type is among the κ best. Ties go to the earlier type."""
    ran = counts.tocoo()
    rows, own = scores[ran.row], scores[ran.row, ran.col][:, None]
    earlier = np.arange(scores.shape[1]) < ran.col[:, None]
    ahead = np.where(earlier, rows >= own, rows > own).sum(axis=1)
    return {kappa: float(np.average(ahead < kappa, weights=ran.data)) for kappa in KAPPAS}


def cross_entropy(scores: Floats, counts: csr_array) -> float:
    ran = counts.tocoo()
    surprise = -np.log(scores[ran.row, ran.col].clip(_LEAST_PROBABILITY))
    return float(np.average(surprise, weights=ran.data))


def auroc(scores: Floats, counts: csr_array) -> float | None:
    """Each type against the rest, averaged over the types that ran. None if only one did."""
    ran = counts.tocoo()
    types = np.unique(ran.col)
    if len(types) < 2:
        return None
    return float(np.mean([_area(scores[:, k][ran.row], ran.col == k, ran.data) for k in types]))


def _area(scores: Floats, positive: Bools, moves: Ints) -> float:
    """The chance that a positive move outscores another, a tie being half.

    Only the positives are sorted, which is several times quicker than scikit-learn's curve.
    """
    levels, level = np.unique(scores[positive], return_inverse=True)
    at = np.append(np.bincount(level, moves[positive]), 0)
    from_level = at[::-1].cumsum()[::-1]
    others = scores[~positive]
    place = np.searchsorted(levels, others)
    tied = levels.take(place, mode="clip") == others
    above = from_level[place] - tied * at[place] / 2
    return float(np.average(above, weights=moves[~positive]) / from_level[0])
