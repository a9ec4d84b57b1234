"""Scoring a plan from the schedule alone. Shares no code with the search that it checks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.balance import net_flows
from fairsub_pyomo.core.network import Bools, Floats, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import FairsubError


@dataclass(frozen=True, eq=False)
class Score:
    imbalance_before: int
    imbalance: int
    changes: int
    burdens: Ints
    """Changes per scheduler, in the order of `Network.scheduler_names`."""
    max_burden: int
    internal: int
    collaborative: int
    costs: Floats | None
    """Cost per scheduler, if the network has costs."""


def score(network: Network, plan: Plan) -> Score:
    """Score a plan, or raise `FairsubError` if it is not a valid one."""
    _check(network, plan)
    count = plan.count.astype(np.int64)
    burdens = np.zeros(len(network.scheduler_names), np.int64)
    owner, costs = network.node_scheduler[network.origin[plan.row]], change_costs(network, plan)
    np.add.at(burdens, owner, count)
    internal = int(count[is_internal(network, plan.row)].sum())
    return Score(
        imbalance_before=int(np.abs(net_flows(network)).sum()),
        imbalance=int(np.abs(net_flows(network, plan)).sum()),
        changes=int(count.sum()),
        burdens=burdens,
        max_burden=int(burdens.max(initial=0)),
        internal=internal,
        collaborative=int(count.sum()) - internal,
        costs=None if costs is None else np.bincount(owner, costs, len(burdens)).astype(float),
    )


def change_costs(network: Network, plan: Plan) -> Floats | None:
    """The cost of each entry, with all its moves."""
    costs = network.rules.costs
    if costs is None:
        return None
    planned = network.equipment[plan.row]
    miles = 0.0 if costs.miles is None else costs.miles[plan.row]
    each = costs.per_move[planned, plan.equipment] + costs.per_mile[planned, plan.equipment] * miles
    return plan.count * (each + (0.0 if costs.extra is None else costs.extra[plan.row]))


def rule_faults(network: Network, plan: Plan) -> Iterator[tuple[Bools, str]]:
    """For each of the fleet's rules, the entries that break it and what is wrong with them."""
    rules, row, new = network.rules, plan.row, plan.equipment
    if rules.locked is not None:
        yield rules.locked[row], "the move is locked"
    if rules.allowed is not None and rules.allowed_list is not None:
        yield (
            ~rules.allowed[rules.allowed_list[row], new],
            "the new type is not on its list",
        )
    if rules.barred is not None:
        for end, node in (("origin", network.origin), ("destination", network.destination)):
            yield rules.barred[node[row], new], f"its {end} cannot take the new type"
    if rules.capacity is not None and rules.volume is not None:
        yield rules.volume[row] > rules.capacity[new], "the new type cannot hold its volume"


def is_internal(network: Network, rows: Ints) -> Bools:
    """Whether one scheduler owns both ends of each move."""
    owner = network.node_scheduler
    return owner[network.origin[rows]] == owner[network.destination[rows]]


def changed_in_row(plan: Plan) -> Ints:
    """For each entry, how many moves of its row the whole plan changes."""
    rows, position = np.unique(plan.row, return_inverse=True)
    total = np.zeros(len(rows), np.int64)
    np.add.at(total, position, plan.count)
    return total[position]


def gini(burdens: Ints | Floats) -> float:
    """The Gini coefficient, Σᵢ Σⱼ |bᵢ − bⱼ| / (2·n·Σ b): 0 when all burdens are equal."""
    n, total = len(burdens), float(burdens.sum())
    if total == 0:
        return 0.0
    return float(np.sort(burdens) @ (2 * np.arange(n) - n + 1)) / (n * total)


def _check(network: Network, plan: Plan) -> None:
    def refuse(wrong: Bools, fault: str) -> None:
        if wrong.any():
            row = int(plan.row[wrong.argmax()]) + 1
            raise FairsubError(f"The plan is invalid at row {row} of the moves: {fault}.")

    arrays = (plan.row, plan.equipment, plan.count)
    if any(a.shape != (plan.row.size,) or a.dtype.kind not in "iu" for a in arrays):
        raise FairsubError("The plan is invalid: it needs three integer arrays of one length.")
    refuse((plan.row < 0) | (plan.row >= len(network.count)), "there is no such row")
    types = len(network.equipment_names)
    refuse((plan.equipment < 0) | (plan.equipment >= types), "there is no such equipment type")
    refuse(plan.count < 1, "its count is not positive")
    planned = network.equipment[plan.row]
    refuse(planned == plan.equipment, "the new type is the planned type")
    refuse(~network.compatible[planned, plan.equipment], "the new type is not compatible")
    for wrong, fault in rule_faults(network, plan):
        refuse(wrong, fault)
    refuse(changed_in_row(plan) > network.count[plan.row], "it changes more moves than there are")
