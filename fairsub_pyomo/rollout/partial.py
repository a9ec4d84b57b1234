"""The imbalance left when only the top share of a plan is carried out."""

import numpy as np
import polars as pl

from fairsub_pyomo.balance import net_flows
from fairsub_pyomo.network import Ints, Network
from fairsub_pyomo.plan import Plan
from fairsub_pyomo.rollout.gains import earlier
from fairsub_pyomo.rollout.priorities import Priorities, prioritise

PARTIAL_FILE = "partial.csv"
_PARTS = 20


def partial_imbalance(network: Network, plan: Plan) -> pl.DataFrame:
    """For each `share` from 0 to 1, the imbalance left by the changes of highest priority.

    Under `network` the share is of the whole plan; under `schedulers`, of each scheduler's own
    changes. Shares round down. Nobody does only some of their part in a chain, but a row that is
    in no chain may be carried out for only some of its moves.
    """
    ordered = prioritise(network, plan)
    scheduler = network.node_scheduler[network.origin[ordered.plan.row]].astype(np.int64)
    return pl.DataFrame(
        {
            "share": np.arange(_PARTS + 1) / _PARTS,
            "network": _curve(network, ordered, np.zeros_like(scheduler)),
            "schedulers": _curve(network, ordered, scheduler),
        }
    )


def _curve(network: Network, ordered: Priorities, owner: Ints) -> list[int]:
    """Each owner works down their own list. A task is one owner's part in one step."""
    plan, priority = ordered.plan, ordered.priority
    owners = len(network.scheduler_names)
    tasks, task = np.unique(priority * owners + owner, return_inverse=True)
    size = np.bincount(task, plan.count).astype(np.int64)
    ahead = earlier(tasks % owners, size)[task]
    burden = np.bincount(owner, plan.count).astype(np.int64)[owner]
    chained = np.bincount(priority)[priority] > 1
    left = []
    for part in range(_PARTS + 1):
        room = burden * part // _PARTS - ahead
        done = np.where(chained, plan.count * (room >= size[task]), room.clip(0, plan.count))
        left.append(int(np.abs(net_flows(network, Plan(plan.row, plan.equipment, done))).sum()))
    return left
