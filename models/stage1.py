"""Stage 1: the least imbalance."""

from typing import Any

from pyomo.core import AbstractModel, Objective, quicksum

from fairsub_pyomo.models.formulation import Formulation
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.models.limits import add_burdens, add_limits
from fairsub_pyomo.models.rule_rows import add_rule_rows


def stage1(formulation: Formulation, goal: Goal, elastic: bool = False) -> Any:
    """I* = min I (3.2).

    While no valid plan is known, the rows and limits are `elastic`, and their excess is minimised.
    """
    model = AbstractModel(name="stage1")
    formulation.declare(model)
    add_burdens(model)
    add_limits(model, goal, elastic)
    add_rule_rows(model, formulation.rule_rows, elastic)
    model.objective = Objective(
        rule=lambda m: m.broken + quicksum(m.excess.values()) if elastic else m.imbalance
    )
    return model
