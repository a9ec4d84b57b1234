"""Measures of burden, and the limits on them that either stage may carry."""

import math
from functools import partial
from typing import Any

from pyomo.core import Block, Constraint, Expression, NonNegativeReals, Var, quicksum

from fairsub_pyomo.models.goal import Goal, Measure, noise
from fairsub_pyomo.models.ordered_rows import FEW_VALUES, spell_out, value_range
from fairsub_pyomo.models.ordered_sum import ordering

LARGEST_ROW = 1e7
"""Solvers hold rows to about 1e-7 however large, which doubles cannot do far beyond this size."""


def add_burdens(model: Any) -> None:
    """B_s as variables (B.5), so that a metric's rows stay short."""
    model.burden = Var(model.burden_kinds, model.schedulers)
    model.burden_is = Constraint(
        model.burden_kinds,
        model.schedulers,
        rule=lambda m, t, s: m.burden[t, s] == m.burden_sum[t, s],
    )


def declare_measure(block: Any, measure: Measure, size: float) -> None:
    """Give `block` the metric's components, and its `amount`, which will be about `size`."""
    model, scale = block.model(), _scale(measure, size)
    amounts = [model.burden[measure.burden_in, s] for s in model.schedulers]
    if len(amounts) > FEW_VALUES and not measure.form.floored.all():
        # An ordered sum needs no rows for comparisons that these bounds settle.
        for amount in amounts:
            amount.bounds = value_range(model.burden_sum[amount.index()])
    own = [measure.unit / scale * amount for amount in amounts]
    earlier = measure.carried or [0.0] * len(own)
    relative = [(b + c / scale) / w for b, c, w in zip(own, earlier, measure.weights, strict=True)]
    block.metric = Block(concrete=True)
    with ordering(block.metric, partial(spell_out, tangents=measure.tangents)):
        amount = measure.metric.declare(block.metric, relative, quicksum(own))
    block.amount = Expression(expr=scale * amount)


def _scale(measure: Measure, size: float) -> float:
    """What the metric's own variables count in. Only a metric with no constants can be scaled."""
    form = measure.fresh_form
    if size <= LARGEST_ROW or form.constant or form.offset.any():
        return 1.0
    return 2.0 ** math.ceil(math.log2(size / LARGEST_ROW))


def add_limits(model: Any, goal: Goal, elastic: bool) -> None:
    """F_k(B) ≤ most_k + excess_k for each limit k. The excess is 0 unless limits are elastic.

    A limit is often a plan's own value, rounded. It is widened so that this plan still fits.
    """
    indices = range(len(goal.limits))
    measures, most = [limit.measure for limit in goal.limits], [limit.most for limit in goal.limits]
    model.limited = Block(indices, rule=lambda b, k: declare_measure(b, measures[k], most[k]))
    model.excess = Var(indices, within=NonNegativeReals, bounds=(0, None if elastic else 0))

    def within_limit(m: Any, k: int) -> Any:
        scale, slack = _scale(measures[k], most[k]), 0 if measures[k].whole else noise(most[k]) / 2
        return (m.limited[k].amount - m.excess[k]) / scale <= (most[k] + slack) / scale

    model.within_limit = Constraint(indices, rule=within_limit)
