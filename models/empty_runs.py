"""Repositioning in the same model as substitution: empty runs restore what the changes leave."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from pyomo.core import Constraint, Expression, NonNegativeReals, Var
from scipy.sparse import csr_array

from fairsub_pyomo.models.rows import add_columns, linear, row_terms


@dataclass(frozen=True, eq=False)
class EmptyRuns:
    """Run k takes units of one kind from a node to another. A cell is a node and a kind of unit."""

    cells: NDArray[Any]
    """The cell that each row stands for."""
    change_rows: csr_array
    """Per cell, what each of the first columns of `x` adds to its arrivals less departures."""
    run_rows: csr_array
    """Per cell, +1 for the runs that arrive and -1 for those that leave."""
    net: NDArray[Any]
    """Per cell, its net flow under the changes and runs that are held fixed."""
    length: NDArray[Any]
    fixed_miles: float
    mile: float
    """The miles that count as much as a unit of imbalance, while a plan is being repaired."""


def add_empty_runs(model: Any, runs: EmptyRuns) -> None:
    """net_c + Σ_j a_cj·x_j + Σ_{k into c} y_k − Σ_{k out of c} y_k = 0, and miles = Σ_k d_k·y_k.

    With whole x the least miles come with whole y, so y need not be integer.
    """
    changes, legs, net = row_terms(runs.change_rows), row_terms(runs.run_rows), runs.net.tolist()
    every = list(range(len(runs.length))), runs.length.tolist()
    add_columns(model)
    model.y = Var(every[0], within=NonNegativeReals)
    model.restored = Constraint(
        range(len(net)),
        rule=lambda m, c: linear(changes[c], m.column) + linear(legs[c], m.y) == -net[c],
    )
    model.miles = Expression(rule=lambda m: runs.fixed_miles + linear(every, m.y))
