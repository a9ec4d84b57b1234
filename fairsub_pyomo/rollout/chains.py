"""Finding changes that only help together, by growing a chain from every seed at once."""

import numpy as np
from scipy import sparse

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.rollout.gains import (
    gains_alone,
    membership,
    relief,
    row_sums,
    rows_of,
    values_at,
)

_BREADTH = 6
"""The most entries that one chain tries at one cell. Chains at a busy cell try different ones."""
_WORTH_GROWING = 0.25
"""Once a length adds less than this share of the chains found, longer ones wait their turn."""


def grow_chains(
    effects: sparse.csr_array, net: Ints, seeds: Ints, longest: int, wanted: int
) -> sparse.csr_array:
    """Chains × entries: those of at most `longest` entries that gain at least `wanted`.

    A chain takes the best entry that undoes some of its harm, and ends as soon as it gains enough.
    Chains may overlap.
    """
    count = effects.shape[0]
    by_side = membership(
        _side(effects.indices, effects.data), rows_of(effects), (2 * len(net), count)
    )
    weight = row_sums(effects, np.abs(effects.data))
    members, effect = seeds[:, None], effects[seeds]
    found = [sparse.csr_array((0, count), dtype=np.int64)]
    while len(members) and members.shape[1] < longest:
        chain, entry = _next_entries(effects, net, by_side, members, effect)
        members = np.column_stack([members[chain], entry])
        effect = effect[chain] + effects[entry]
        gain = gains_alone(effect, net)
        if len(ended := members[gain >= wanted]):
            group = np.repeat(np.arange(len(ended)), ended.shape[1])
            found.append(membership(group, ended.ravel(), (len(ended), count)))
        if len(ended) < _WORTH_GROWING * sum(each.shape[0] for each in found):
            break
        # A chain that has done more harm than any one of its entries could is fraying, not closing.
        hopeful = np.flatnonzero((gain < wanted) & (gain >= -2 * weight[members].max(axis=1)))
        members, effect = members[hopeful], effect[hopeful]
    return sparse.vstack(found, format="csr")


def _side(cells: Ints, amounts: Ints) -> Ints:
    return 2 * cells + (amounts > 0)


def _next_entries(
    effects: sparse.csr_array,
    net: Ints,
    by_side: sparse.csr_array,
    members: Ints,
    effect: sparse.csr_array,
) -> tuple[Ints, Ints]:
    """The chains that can grow, and the entry that each gains most from."""
    harmed = np.sign(net[effect.indices] + effect.data) == np.sign(effect.data)
    side = _side(effect.indices[harmed], -effect.data[harmed])
    start = by_side.indptr[side]
    choices = by_side.indptr[side + 1] - start
    harm, turn = np.nonzero(np.arange(_BREADTH) < choices[:, None])
    chain = rows_of(effect)[harmed][harm]
    entry = by_side.indices[start[harm] + (chain + turn) % choices[harm]]
    fresh = (members[chain] != entry[:, None]).all(axis=1)
    chain, entry = chain[fresh], entry[fresh]

    added = effects[entry]
    here = net[added.indices] + values_at(effect, chain[rows_of(added)], added.indices)
    gain = row_sums(added, relief(here, added.data))
    first = np.flatnonzero(np.diff(chain, prepend=-1))
    most = np.repeat(np.maximum.reduceat(gain, first), np.diff(first, append=len(chain)))
    best = np.flatnonzero(gain == most)
    best = best[np.diff(chain[best], prepend=-1) != 0]
    return chain[best], entry[best]
