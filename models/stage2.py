"""Stage 2: the best plan, by a fairness metric, that keeps the least imbalance."""

from typing import Any

from pyomo.core import (
    AbstractModel,
    Block,
    Constraint,
    NonNegativeReals,
    Objective,
    Param,
    Var,
    quicksum,
)

from fairsub_pyomo.models.empty_runs import add_empty_runs
from fairsub_pyomo.models.formulation import Formulation
from fairsub_pyomo.models.goal import ANY_IMBALANCE, Goal, noise
from fairsub_pyomo.models.limits import add_burdens, add_limits, declare_measure
from fairsub_pyomo.models.rule_rows import add_rule_rows


def stage2(formulation: Formulation, goal: Goal, penalty: float = 0.0, size: float = 0.0) -> Any:
    """min F(B) subject to I ≤ I* (3.8) and any limit on miles, for a metric F of the burdens B.

    A `penalty` P makes the constraints elastic, so that a solver can start from a plan that
    breaks them and repair it: min F(B) + P·(excess over the limits) + 2P·(excess imbalance,
    and the rules' broken rows in terms of imbalance).
    `size` is F for some known plan, and sets the scale of the metric's rows.
    """
    measure = goal.objective
    assert measure is not None
    model = AbstractModel(name="stage2")
    formulation.declare(model)
    add_burdens(model)
    add_limits(model, goal, elastic=penalty > 0)
    add_rule_rows(model, formulation.rule_rows, elastic=penalty > 0)
    # A variable that is in no row gets no value from some solvers, so each comes with its row.
    room, excesses = (0, None if penalty else 0), {}
    if goal.imbalance < ANY_IMBALANCE:
        model.I_star = Param(initialize=goal.imbalance, mutable=True, doc="I*")
        model.excess_imbalance = Var(within=NonNegativeReals, bounds=room)
        model.least_imbalance = Constraint(
            rule=lambda m: m.imbalance <= m.I_star + m.excess_imbalance
        )
        excesses["excess_imbalance"] = 2
    if (runs := formulation.empty_runs) is not None and goal.miles is not None:
        add_empty_runs(model, runs)
        most = goal.miles + noise(goal.miles) / 2
        model.excess_miles = Var(within=NonNegativeReals, bounds=room)
        model.least_miles = Constraint(rule=lambda m: m.miles <= most + runs.mile * m.excess_miles)
        excesses["excess_miles"] = 1
    model.fairness = Block(rule=lambda b: declare_measure(b, measure, size))

    def objective(m: Any) -> Any:
        over = quicksum(weight * m.component(name) for name, weight in excesses.items())
        return m.fairness.amount + penalty * (quicksum(m.excess.values()) + over + 2 * m.broken)

    model.objective = Objective(rule=objective)
    return model
