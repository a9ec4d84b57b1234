"""How well probabilities predict the types that ran. Every figure counts moves, not pools."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Floats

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
    from sklearn.metrics import roc_auc_score

    ran = counts.tocoo()
    types = np.unique(ran.col)
    if len(types) < 2:
        return None
    areas = [roc_auc_score(ran.col == k, scores[ran.row, k], sample_weight=ran.data) for k in types]
    return float(np.mean(areas))
