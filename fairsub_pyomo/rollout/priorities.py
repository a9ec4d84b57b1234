"""A plan in order of priority, with what each step really gains in that order."""

import logging
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from fairsub_pyomo.core import balance
from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.rollout.gains import (
    compacted,
    earlier,
    membership,
    relief,
    row_sums,
    rows_of,
    values_at,
)
from fairsub_pyomo.rollout.ledger import stock_limits
from fairsub_pyomo.rollout.ordering import order_steps
from fairsub_pyomo.rollout.supply import order_in_stock
from fairsub_pyomo.runtime.time_limit import OverdueError, in_time
from fairsub_pyomo.tables.plans.changes import consolidated

logger = logging.getLogger("fairsub_pyomo")


@dataclass(frozen=True, eq=False)
class Priorities:
    plan: Plan
    """With one entry for each row of changes.csv, as the other fields have."""
    priority: Ints
    """From 1, without gaps. The entries of a chain share one."""
    gain: Ints
    """The imbalance that the entry's whole step removes, once all earlier steps are done."""
    mended: sparse.csr_array
    """Entries by cells: 1 where the entry helps its step to lessen a surplus, -1 a shortage."""
    supplies: Bools
    """Whether another change would lack a unit without the entry."""


_known: WeakKeyDictionary[Plan, tuple[Network, Timeline | None, Priorities]] = WeakKeyDictionary()


def prioritise(network: Network, plan: Plan, timeline: Timeline | None = None) -> Priorities:
    """Order a valid plan, in stock if there is a timeline. The answer lasts as long as the plan."""
    if plan not in _known or _known[plan][:2] != (network, timeline):
        _known[plan] = network, timeline, _prioritise(network, consolidated(plan), timeline)
    return _known[plan][2]


def _order(
    plan: Plan, effects: sparse.csr_array, net: Ints, timeline: Timeline | None
) -> tuple[Ints, Bools]:
    if timeline and len(limits := stock_limits(timeline, plan)):
        return order_in_stock(effects, plan.count, net, limits, timeline.departure[plan.row])
    return order_steps(effects, plan.count, net), np.zeros(len(plan.row), bool)


def _prioritise(network: Network, plan: Plan, timeline: Timeline | None) -> Priorities:
    full, size = balance.effects(network, plan), len(plan.row)
    cells, effects = compacted(full)
    net = balance.flows(network)[cells]
    step: Ints = np.zeros(size, np.int64)
    supplies = np.zeros(size, bool)
    try:
        if size:
            step, supplies = in_time(
                "ordering the changes", lambda: _order(plan, effects, net, timeline)
            )
    except OverdueError as error:
        logger.warning("All changes have priority 1, and are to be made together. %s", error)

    steps = membership(step, np.arange(size), (step.max(initial=-1) + 1, size)) @ effects
    before = net[steps.indices] + earlier(steps.indices, steps.data)
    removed = relief(before, steps.data)
    gain = row_sums(steps, removed)[step]

    steps.data = np.sign(before) * (removed > 0)
    entry = rows_of(effects)
    sign = values_at(steps, step[entry], effects.indices)
    helps = (sign * effects.data < 0) & (gain[entry] > 0)
    mended = sparse.csr_array((sign[helps], (entry[helps], full.indices[helps])), full.shape)
    return Priorities(plan, step + 1, gain, mended, supplies)
