"""Stage 1: the least imbalance, or the least empty miles."""

from typing import Any

from pyomo.core import AbstractModel, Constraint, Objective, quicksum

from fairsub_pyomo.models.empty_runs import add_empty_runs
from fairsub_pyomo.models.formulation import Formulation
from fairsub_pyomo.models.goal import ANY_IMBALANCE, Goal
from fairsub_pyomo.models.limits import add_burdens, add_limits
from fairsub_pyomo.models.rule_rows import add_rule_rows


def stage1(formulation: Formulation, goal: Goal, elastic: bool = False) -> Any:
    """I* = min I (3.2). With empty runs, min miles subject to the goal's limit on I.

    While no valid plan is known, the rows and limits are `elastic`, and their excess is minimised.
    """
    model = AbstractModel(name="stage1")
    formulation.declare(model)
    add_burdens(model)
    add_limits(model, goal, elastic)
    add_rule_rows(model, formulation.rule_rows, elastic)
    if formulation.empty_runs is not None:
        add_empty_runs(model, formulation.empty_runs)
        if goal.imbalance < ANY_IMBALANCE:
            model.least_imbalance = Constraint(rule=lambda m: m.imbalance <= goal.imbalance)

    def objective(m: Any) -> Any:
        if elastic:
            return m.broken + quicksum(m.excess.values())
        return m.miles if goal.seeks_miles else m.imbalance

    model.objective = Objective(rule=objective)
    return model
