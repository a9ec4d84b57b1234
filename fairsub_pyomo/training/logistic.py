"""Logistic regression on nested indicators with normal priors, by Newton's method."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import LinearOperator, cg, splu
from scipy.special import expit

from fairsub_pyomo.core.network import Floats

_MOST_STEPS = 50
_SETTLED = 1e-3
"""A step that moves no effect by more than this is the last."""
_COMMON_FROM, _MOST_COMMON = 20, 1500


def most_probable(
    design: csr_array, label: Floats, counts: Floats, spread: Floats, offset: float
) -> Floats:
    """The effects, where row k counts `counts[k]` and has log-odds `offset + design[k] @ effects`.

    Each effect's prior has mean 0 and its `spread` for a standard deviation.
    """
    precision, effect = spread**-2.0, np.zeros(len(spread))

    def loss(effect: Floats) -> float:
        log_odds = offset + design @ effect
        misfit = counts * (np.logaddexp(0, log_odds) - label * log_odds)
        return float(misfit.sum() + (precision * effect**2).sum() / 2)

    rate = ((counts * label).sum() + 1) / (counts.sum() + 2)
    inverse = _preconditioner(design, counts * rate * (1 - rate), precision)
    for _ in range(_MOST_STEPS):
        chance, before = expit(offset + design @ effect), loss(effect)
        descent = design.T @ (counts * (label - chance)) - precision * effect
        hessian = _hessian(design, counts * chance * (1 - chance), precision)
        step, _ = cg(hessian, descent, rtol=0.03, M=inverse)
        while abs(step).max() > _SETTLED and loss(effect + step) > before:
            step /= 2
        effect += step
        if abs(step).max() <= _SETTLED:
            break
    return effect


def _hessian(design: csr_array, curve: Floats, precision: Floats) -> LinearOperator:
    shape = len(precision), len(precision)
    return LinearOperator(shape, lambda v: design.T @ (curve * (design @ v)) + precision * v)


def _preconditioner(design: csr_array, curve: Floats, precision: Floats) -> LinearOperator:
    """The inverse Hessian among the common effects, and its diagonal for the others.

    Common effects overlap, as a scheduler's does with those of its types. Conjugate gradients
    alone would take thousands of iterations to sort that out.
    """
    rows = np.bincount(design.indices, minlength=len(precision))
    (common,) = np.nonzero(rows >= min(_COMMON_FROM, rows.max()))
    common = common[np.argsort(-rows[common], kind="stable")[:_MOST_COMMON]]
    part, diagonal = design[:, common], design.T @ curve + precision
    block = part.T @ diags_array(curve) @ part + diags_array(precision[common])
    factors = splu(block.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})

    def solved(residual: Floats) -> Floats:
        result = residual / diagonal
        result[common] = factors.solve(residual[common])
        return result

    return LinearOperator((len(precision), len(precision)), solved, dtype=float)
