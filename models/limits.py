"""Measures of burden, and the limits on them that either stage may carry."""

from typing import Any

from pyomo.core import Block, Constraint, Expression, NonNegativeReals, Var, quicksum

from fairsub_pyomo.models.goal import Goal, Measure


def add_burdens(model: Any) -> None:
    """B_s as variables (B.5), so that a metric's rows stay short."""
    model.burden = Var(model.tallies, model.schedulers)
    model.burden_is = Constraint(
        model.tallies, model.schedulers, rule=lambda m, t, s: m.burden[t, s] == m.effort[t, s]
    )


def declare_measure(block: Any, measure: Measure) -> None:
    """Give `block` the metric's components, and its `amount`."""
    model = block.model()
    burdens = [measure.unit * model.burden[measure.tally, s] for s in model.schedulers]
    relative = [burden / weight for burden, weight in zip(burdens, measure.weights, strict=True)]
    block.metric = Block(concrete=True)
    block.amount = Expression(
        expr=measure.metric.declare(block.metric, relative, quicksum(burdens))
    )


def add_limits(model: Any, goal: Goal, elastic: bool) -> None:
    """F_k(B) ≤ most_k + excess_k for each limit k. The excess is 0 unless limits are elastic."""
    indices = range(len(goal.limits))
    model.limited = Block(indices, rule=lambda b, k: declare_measure(b, goal.limits[k].measure))
    model.excess = Var(indices, within=NonNegativeReals, bounds=(0, None if elastic else 0))
    model.within_limit = Constraint(
        indices, rule=lambda m, k: m.limited[k].amount <= goal.limits[k].most + m.excess[k]
    )
