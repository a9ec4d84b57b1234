"""Sparse rows as Pyomo data, and as linear expressions."""

from itertools import pairwise
from typing import Any

from pyomo.core import BuildAction
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from scipy.sparse import csr_array

Terms = tuple[list[int], list[float]]


def row_terms(matrix: csr_array) -> dict[int, Terms]:
    """The columns and coefficients of each row, as the data of an indexed parameter."""
    columns, values = matrix.indices.tolist(), matrix.data.tolist()
    spans = pairwise(matrix.indptr.tolist())
    return {row: (columns[a:b], values[a:b]) for row, (a, b) in enumerate(spans)}


def add_columns(model: Any) -> None:
    """Give the instance `column`, which has the members of `x` by position, whatever its index."""
    if model.component("number_columns") is None:
        model.number_columns = BuildAction(rule=_number_columns)


def _number_columns(m: Any) -> None:
    m.column = tuple(m.x.values())


def linear(terms: Terms, variable: Any) -> Any:
    """Σ coefficient · variable[column], built in one step because operators are slow."""
    return LinearExpression(
        [
            variable[column] if value == 1 else MonomialTermExpression((value, variable[column]))
            for column, value in zip(*terms, strict=True)
        ]
    )
