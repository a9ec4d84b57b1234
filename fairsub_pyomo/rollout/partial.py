"""The imbalance left when only the top share of a plan is carried out."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from fairsub_pyomo.core.balance import effects, flows
from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.rollout.gains import compacted, earlier
from fairsub_pyomo.rollout.priorities import Priorities, prioritise

PARTIAL_FILE = "partial.csv"
_PARTS = 20


def partial_imbalance(
    network: Network, plan: Plan, timeline: Timeline | None = None
) -> pl.DataFrame:
    """For each `share` from 0 to 1, the imbalance left by the changes of highest priority.

    Under `network` the share is of the whole plan; under `schedulers`, of each scheduler's own
    changes. Shares round down. Nobody does only some of their part in a chain, but a row that is
    in no chain may be carried out for only some of its moves: the stock then lies between
    that without the row and that with it, and both suffice.
    """
    ordered = prioritise(network, plan, timeline)
    plan = ordered.plan
    one_each = Plan(plan.row, plan.equipment, np.ones_like(plan.count))
    cells, per_move = compacted(effects(network, one_each))
    net = flows(network)[cells]
    untouched = flows(network).total - np.abs(net).sum()

    def curve(owner: Ints) -> list[int]:
        done = _carried_out(ordered, owner)
        return [int(untouched + np.abs(net + moves @ per_move).sum()) for moves in done]

    scheduler = network.node_scheduler[network.origin[plan.row]]
    return pl.DataFrame(
        {
            "share": np.arange(_PARTS + 1) / _PARTS,
            "network": curve(np.zeros_like(scheduler)),
            "schedulers": curve(scheduler),
        }
    )


def _carried_out(ordered: Priorities, owner: Ints) -> Iterator[Ints]:
    """For each share, the moves done of each entry. A task is one owner's part in one step."""
    plan, priority = ordered.plan, ordered.priority
    owners = int(owner.max(initial=0)) + 1
    tasks, task = np.unique(priority * owners + owner, return_inverse=True)
    size = np.bincount(task, plan.count).astype(np.int64)
    ahead = earlier(tasks % owners, size)[task]
    burden = np.bincount(owner, plan.count).astype(np.int64)[owner]
    chained = np.bincount(priority)[priority] > 1
    for part in range(_PARTS + 1):
        room = burden * part // _PARTS - ahead
        yield np.where(chained, plan.count * (room >= size[task]), room.clip(0, plan.count))
