"""Stage 1: the least imbalance."""

from typing import Any

from pyomo.core import AbstractModel, Objective

from fairsub_pyomo.models.formulation import Formulation
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.models.limits import add_burdens, add_limits


def stage1(formulation: Formulation, goal: Goal) -> Any:
    """I* = min I (3.2)."""
    model = AbstractModel(name="stage1")
    formulation.declare(model)
    add_burdens(model)
    add_limits(model, goal, elastic=False)
    model.objective = Objective(rule=lambda m: m.imbalance)
    return model
