"""A weighted sum of values in order of size, for a metric's `declare` to build on."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.models.ordered_rows import spell_out

Ordering = Callable[[Any, Sequence[Any], NDArray[np.float64]], Any]
"""Gives the expression of an ordered sum, from its block, values and weights."""


def ordered_sum(block: Any, values: Sequence[Any], weights: ArrayLike) -> Any:
    """Σ_k weights[k] · (the k-th largest of the linear `values`), to be minimised.

    The weights must not rise, which makes the sum convex. Its components go on `block`, so each
    sum needs a block of its own.
    """
    weights = np.asarray(weights, dtype=float)
    if weights.shape != (len(values),) or not np.all(np.diff(weights) <= 0):
        raise InputError("An ordered sum needs a weight for each value, none above the one before.")
    if not len(values):
        return 0
    outer = block
    while outer is not None and not hasattr(outer, "_ordering"):
        outer = outer.parent_block()
    return (spell_out if outer is None else outer._ordering)(block, values, weights)


@contextmanager
def ordering(block: Any, how: Ordering) -> Iterator[None]:
    """Decide what becomes of the ordered sums declared in `block`.

    Pricing needs only their values and weights, and a solver needs rows.
    """
    block._ordering = how
    try:
        yield
    finally:
        del block._ordering
