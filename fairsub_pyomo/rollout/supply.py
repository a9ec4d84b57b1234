"""Ordering a plan so that every leading part of it has the units that it needs."""

import heapq
from collections import Counter
from dataclasses import replace

import numpy as np
from scipy import sparse

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.core.rows import Rows
from fairsub_pyomo.rollout.gains import earlier, membership, relief, row_sums
from fairsub_pyomo.rollout.ledger import Ledger
from fairsub_pyomo.rollout.ordering import order_steps

_LONGEST_SPLIT = 200
"""A longer swap is left whole, as splitting takes the square of its length."""


def order_in_stock(
    effects: sparse.csr_array, count: Ints, net: Ints, limits: Rows, departure: Ints
) -> tuple[Ints, Bools]:
    """The step of each entry, as in `order_steps`, and whether it supplies a unit for another.

    Entries that can only be run together are tied into a swap. The swaps are ordered by gain, and
    then each step either waits for its suppliers or takes them into its chain.
    """
    swap = _swaps(Ledger(limits), np.argsort(departure, kind="stable"))
    members = _members(swap)
    ledger = Ledger(replace(limits, use=members @ limits.use))
    step = _supplied(ledger, members @ effects, members @ count, net)[swap]
    return step, _suppliers(Ledger(limits), step)


def _members(label: Ints) -> sparse.csr_array:
    return membership(label, np.arange(len(label)), (label.max() + 1, len(label)))


def _lists(label: Ints) -> list[list[int]]:
    return _members(label).tolil().rows.tolist()


def _swaps(ledger: Ledger, order: Ints) -> Ints:
    """Number, from 0, small sets of entries that can be run one after another."""
    swap = np.arange(len(order))
    for entry in order.tolist():
        while ledger.waiting[entry]:
            chain = ledger.completed([entry])
            # The last supplier may not need all those who need it.
            while len(chain) <= _LONGEST_SPLIT:
                if len(core := ledger.completed(chain[-1:], set(chain))) == len(chain):
                    break
                chain = core
            ledger.take(chain)
            swap[chain] = chain[0]
    return np.unique(swap, return_inverse=True)[1]


def _supplied(ledger: Ledger, effects: sparse.csr_array, count: Ints, net: Ints) -> Ints:
    """The steps of `order_steps`, each put off for as long as its suppliers lower its rate."""
    wish = order_steps(effects, count, net)
    members = _members(wish)
    steps = members @ effects
    gain = row_sums(
        steps, relief(net[steps.indices] + earlier(steps.indices, steps.data), steps.data)
    )
    rates = np.minimum.accumulate(gain / (members @ count))
    queue = list(zip((-rates).tolist(), range(len(rates)), _lists(wish), strict=True))
    lines, flows, sizes = effects.tolil(), net.tolist(), count.tolist()
    step, taken = np.empty(len(count), np.int64), 0
    while queue:
        hoped, place, parts = heapq.heappop(queue)
        if not (parts := [part for part in parts if ledger.waiting[part]]):
            continue
        chain = ledger.completed(parts)
        added: Counter[int] = Counter()
        for part in chain:
            added.update(dict(zip(lines.rows[part], lines.data[part], strict=True)))
        removed = sum(abs(flows[cell]) - abs(flows[cell] + more) for cell, more in added.items())
        rate = removed / sum(sizes[part] for part in chain)
        if rate < -hoped:
            heapq.heappush(queue, (-rate, place, parts))
            continue
        ledger.take(chain)
        for cell, more in added.items():
            flows[cell] += more
        step[chain], taken = taken, taken + 1
    return step


def _suppliers(ledger: Ledger, step: Ints) -> Bools:
    """The entries without which their own chain, or the whole plan, would lack a unit."""
    needed = np.zeros(len(step), bool)
    for chain in _lists(step):
        ledger.take(chain)
        if chain[1:]:
            needed[chain] = [ledger.is_needed(entry) for entry in chain]
    return needed | [ledger.is_needed(entry) for entry in range(len(step))]
