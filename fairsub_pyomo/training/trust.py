"""Learning how far to trust each level of the lane counts: a conditional logit, with a ridge.

It has a few weights and never sees a name, so it cannot work out which type was held out.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import log_softmax
from threadpoolctl import threadpool_limits

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.ranker.prior import FAMILIARITIES, TERMS
from fairsub_pyomo.training.held_out import HeldOut
from fairsub_pyomo.training.margin import earns_place, keeps_place
from fairsub_pyomo.training.pools import sample

_RIDGE = 5
_FOLDS = 5
_MOST_POOLS = 30_000
_MOST_ENTRIES = 1_000_000


def learn_trust(held_out: HeldOut, earlier: Floats | None, seed: int) -> Floats:
    """`[familiarity, term]`. A row stays zero, the baseline, unless it does better held out."""
    rng, types = np.random.default_rng(seed), held_out.types
    most = min(_MOST_POOLS, _MOST_ENTRIES // len(types))
    chosen = sample(np.arange(len(held_out.pools)), most, rng)
    pools = held_out.pools[chosen]
    terms, familiarity = held_out.terms(chosen)
    counts, lane = pools.counts_of(types), pools.lanes()
    fold = rng.permutation(lane.max() + 1)[lane] % _FOLDS
    trust = np.zeros((len(FAMILIARITIES), TERMS)) if earlier is None else earlier.copy()
    with threadpool_limits(1, "blas"):
        for k in np.unique(familiarity):
            rows = np.flatnonzero(familiarity == k)
            own = terms.take(rows, axis=1)
            trust[k] = _best(own, counts[rows], lane[rows], fold[rows], trust[k])
    return trust


def _best(terms: Floats, counts: csr_array, lane: Ints, fold: Ints, earlier: Floats) -> Floats:
    """Of the baseline, the earlier weights and new ones, which are cross-validated by lane."""
    if not keeps_place(_logits(terms, earlier), terms[0], counts):
        earlier = np.zeros(TERMS)
    if len(np.unique(fold)) < 2:
        return earlier
    labels = counts.toarray().astype(np.float64)
    fitted = _fit(terms, labels, earlier, earlier)
    predicted = np.empty(labels.shape)
    for k in np.unique(fold):
        weights = _fit(terms.compress(fold != k, axis=1), labels[fold != k], earlier, fitted)
        predicted[fold == k] = _logits(terms[:, fold == k], weights)
    return fitted if earns_place(predicted, _logits(terms, earlier), counts, lane) else earlier


def _logits(terms: Floats, weights: Floats) -> Floats:
    return terms[0] + np.einsum("k,kst->st", weights, terms)


def _fit(terms: Floats, labels: Floats, centre: Floats, guess: Floats) -> Floats:
    """The loss is convex, so `guess` only saves steps. A pool of many moves is one observation."""
    moves = labels.sum(axis=1)
    ridge = _RIDGE * (moves @ moves) / moves.sum() ** 2
    labels, share = labels / moves.sum(), moves / moves.sum()

    def loss(weights: Floats) -> tuple[float, Floats]:
        logs, away = log_softmax(_logits(terms, weights), axis=1), weights - centre
        slope = np.einsum("kst,st->k", terms, np.exp(logs) * share[:, None] - labels)
        return ridge / 2 * away @ away - (labels * logs).sum(), slope + ridge * away

    def curvature(weights: Floats) -> Floats:
        chances = np.exp(log_softmax(_logits(terms, weights), axis=1))
        spread = terms - np.einsum("kst,st->ks", terms, chances)[:, :, None]
        spread *= np.sqrt(chances * share[:, None])
        flat = spread.reshape(TERMS, -1)
        return flat @ flat.T + ridge * np.eye(TERMS)

    return minimize(loss, guess, jac=True, hess=curvature, method="trust-exact", tol=1e-4).x
