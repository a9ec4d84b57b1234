"""From a formulation and a goal to a concrete model."""

from typing import Any

from fairsub_pyomo.models.formulation import Formulation
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.models.stage1 import stage1
from fairsub_pyomo.models.stage2 import stage2


def instantiate(
    formulation: Formulation, goal: Goal, penalty: float = 0.0, size: float = 0.0
) -> Any:
    """The model of the goal's stage, filled with the formulation's data."""
    abstract = (
        stage2(formulation, goal, penalty, size)
        if goal.objective
        else stage1(formulation, goal, penalty > 0)
    )
    return abstract.create_instance({None: formulation.data()})
