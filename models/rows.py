"""Sparse rows as Pyomo data, and as linear expressions."""

from itertools import pairwise
from typing import Any

from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from scipy.sparse import csr_array

Terms = tuple[list[int], list[float]]


def row_terms(matrix: csr_array) -> dict[int, Terms]:
    """The columns and coefficients of each row, as the data of an indexed parameter."""
    columns, values = matrix.indices.tolist(), matrix.data.tolist()
    spans = pairwise(matrix.indptr.tolist())
    return {row: (columns[a:b], values[a:b]) for row, (a, b) in enumerate(spans)}


def linear(terms: Terms, variable: Any) -> Any:
    """Σ coefficient · variable[column], built in one step because operators are slow."""
    return LinearExpression(
        [
            variable[column] if value == 1 else MonomialTermExpression((value, variable[column]))
            for column, value in zip(*terms, strict=True)
        ]
    )
