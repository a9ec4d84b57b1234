"""The rows that rules add to either formulation and either stage."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from pyomo.core import Constraint, Expression, NonNegativeReals, Var, quicksum
from scipy.sparse import csr_array

from fairsub_pyomo.models.rows import add_columns, linear, row_terms


@dataclass(frozen=True, eq=False)
class RuleRows:
    """Σ_{i ≤ k in the series of k} a_i·x ≤ b_k for every row k.

    A cap is a series of one row. The stock of one type at one node is a series with a row for
    each time at which it can run out.
    """

    use: csr_array
    """a, with a line per row."""
    most: NDArray[Any]
    series: NDArray[Any]
    worth: NDArray[Any]
    """Per series, more imbalance than breaking it by 1 could mend."""


def add_rule_rows(model: Any, rows: RuleRows | None, elastic: bool) -> None:
    """left_k = left_{k−1} + (b_k − b_{k−1}) − a_k·x, with left_k ≥ 0.

    If rows are elastic, each series may start with something extra. `broken` prices all of that.
    """
    if rows is None or not len(rows.most):
        model.broken = Expression(initialize=0)
        return
    terms, most, series = row_terms(rows.use), rows.most.tolist(), [*rows.series.tolist(), -1]
    followed = [k for k in range(len(most)) if series[k] == series[k + 1]]
    worth = rows.worth.tolist()
    add_columns(model)
    model.left = Var(followed, within=NonNegativeReals)
    model.extra = Var(
        range(len(worth)), within=NonNegativeReals, bounds=(0, None if elastic else 0)
    )

    def rule_row(m: Any, k: int) -> Any:
        first = series[k - 1] != series[k]
        before = m.extra[series[k]] if first else m.left[k - 1] - most[k - 1]
        left = before + most[k] - linear(terms[k], m.column)
        return m.left[k] == left if series[k] == series[k + 1] else left >= 0

    model.rule_row = Constraint(range(len(most)), rule=rule_row)
    model.broken = Expression(rule=lambda m: quicksum(w * m.extra[s] for s, w in enumerate(worth)))
