"""Pairs of changes that cancel, such as both legs of a round trip. They only add burden."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.selection import disjoint_rows
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints

ROUNDS = 300
PARTNERS = 2
"""The partners listed for each switch, where it has several."""


def add_pairs(
    switches: Switches, choice: Choice, missing: Ints, rng: np.random.Generator
) -> Choice:
    """Add pairs for schedulers that are `missing` changes, and take them off that.

    This is a greedy matching, in which the schedulers with the fewest options choose first.
    """
    room = switches.room(choice)
    (pool,) = np.nonzero((missing > 0)[switches.scheduler] & (room > 0)[switches.group])
    pairs = _cancelling(switches, rng.permutation(pool), rng)
    for _ in range(ROUNDS):
        owner, group = switches.scheduler[pairs], switches.group[pairs]
        amount = np.minimum(room[group], missing[owner]).min(axis=1)
        amount //= 1 + (owner[:, 0] == owner[:, 1])
        pairs, owner, amount = pairs[amount > 0], owner[amount > 0], amount[amount > 0]
        if not len(pairs):
            break
        options = np.bincount(owner.ravel(), minlength=len(missing)) / np.maximum(missing, 1)
        order = np.argsort(options[owner].min(axis=1) + 1e-3 * options[owner].max(axis=1))
        starts = 2 * np.arange(len(order) + 1)
        owners = csr_array((np.ones(owner.size), owner[order].ravel(), starts))
        taken = order[disjoint_rows(owners)]
        index, amounts = pairs[taken].ravel(), amount[taken].repeat(2)
        slack = switches.rows.slack(choice.index, choice.amount)
        fits = switches.rows.fitting(slack, index, amounts).reshape(-1, 2).all(axis=1).repeat(2)
        index, amounts = index[fits], amounts[fits]
        choice = choice.plus(index, amounts)
        np.subtract.at(room, switches.group[index], amounts)
        np.subtract.at(missing, switches.scheduler[index], amounts)
        pairs = np.delete(pairs, taken, axis=0)
    switches.offered[choice.index] = True
    return choice


def _cancelling(switches: Switches, pool: Ints, rng: np.random.Generator) -> Ints:
    """Rows of two switches with opposite effects, found by a random whole weight for each cell."""
    key = switches.effect[pool] @ rng.integers(2**44, size=len(switches.net)).astype(float)
    order = np.argsort(key, kind="stable")
    pool, key = pool[order], key[order]
    (own,) = np.nonzero(key > 0)
    first, last = (np.searchsorted(key, -key[own], side) for side in ("left", "right"))
    own, first, count = (each[last > first] for each in (own, first, last - first))
    others = first + (own + np.arange(PARTNERS)[:, None]) % count
    listed = np.arange(PARTNERS)[:, None] < count
    return np.column_stack([pool[np.broadcast_to(own, others.shape)[listed]], pool[others[listed]]])
