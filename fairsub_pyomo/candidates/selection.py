"""Ways to pick many switches at once, spread over the network."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Bools, Floats, Ints


def best_per_cell(effect: csr_array, score: Floats, passes: int = 1) -> Bools:
    """Mark the rows that have one of the `passes` lowest scores at some cell."""
    chosen = np.zeros(len(score), bool)
    owner = _owners(effect)
    entry = score[owner]
    for _ in range(passes):
        best = np.full(effect.shape[1], np.finfo(float).max)
        np.minimum.at(best, effect.indices, entry)
        chosen[owner[entry == best[effect.indices]]] = True
        entry[chosen[owner]] = np.inf
    return chosen


def disjoint_rows(effect: csr_array) -> Bools:
    """Mark the rows that share no cell with an earlier row."""
    owner = _owners(effect)
    first = np.full(effect.shape[1], effect.shape[0])
    np.minimum.at(first, effect.indices, owner)
    chosen = np.ones(effect.shape[0], bool)
    chosen[owner[first[effect.indices] != owner]] = False
    return chosen


def within_room(owner: Ints, amount: Ints, room: Ints) -> Ints:
    """Cut off amounts, listed in the order of their owners, where an owner's room runs out."""
    before = np.cumsum(amount) - amount
    before -= before[np.searchsorted(owner, owner)]
    return np.clip(room[owner] - before, 0, amount)


def _owners(effect: csr_array) -> Ints:
    return np.repeat(np.arange(effect.shape[0]), np.diff(effect.indptr))
