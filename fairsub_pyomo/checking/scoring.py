"""Whether a plan is valid, and what it costs, from the schedule alone."""

from functools import partial

import numpy as np

from fairsub_pyomo.core.network import Bools, Floats, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.tables.plans.changes import changed_in_row


def change_costs(network: Network, plan: Plan) -> Floats | None:
    """The cost of each entry, with all its moves."""
    costs = network.fleet.costs
    if costs is None:
        return None
    planned = network.equipment[plan.row]
    miles = 0.0 if costs.miles is None else costs.miles[plan.row]
    each = costs.per_move[planned, plan.equipment] + costs.per_mile[planned, plan.equipment] * miles
    return plan.count * (each + (0.0 if costs.extra is None else costs.extra[plan.row]))


def gini(burdens: Ints | Floats) -> float:
    """The Gini coefficient, Σᵢ Σⱼ |bᵢ − bⱼ| / (2·n·Σ b): 0 when all burdens are equal."""
    n, total = len(burdens), float(burdens.sum())
    if total == 0:
        return 0.0
    return float(np.sort(burdens) @ (2 * np.arange(n) - n + 1)) / (n * total)


def check_plan(network: Network, plan: Plan) -> None:
    """Raises `FairsubError` unless the plan gives moves that exist other, compatible types."""
    refuse = partial(_refuse, plan)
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
    refuse(changed_in_row(plan) > network.count[plan.row], "it changes more moves than there are")


def check_rules(rulebook: Rulebook, plan: Plan) -> None:
    """Raises `FairsubError` if a plan that passed `check_plan` breaks a rule."""
    for violation in rulebook.violations(plan):
        if violation.changes is not None:
            _refuse(plan, violation.changes, violation.fault)
        raise FairsubError(f"The plan is invalid: {violation.fault}.")


def _refuse(plan: Plan, wrong: Bools, fault: str) -> None:
    if wrong.any():
        row = int(plan.row[wrong.argmax()]) + 1
        raise FairsubError(f"The plan is invalid at row {row} of the moves: {fault}.")
