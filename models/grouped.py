"""The grouped formulation: one integer per group of interchangeable moves and other type."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from pyomo.core import Any as Anything
from pyomo.core import (
    Constraint,
    Expression,
    NonNegativeIntegers,
    NonNegativeReals,
    Param,
    Set,
    Var,
    quicksum,
)
from scipy.sparse import csr_array

from fairsub_pyomo.models.empty_runs import EmptyRuns
from fairsub_pyomo.models.rows import linear, row_terms
from fairsub_pyomo.models.rule_rows import RuleRows


@dataclass(frozen=True, eq=False)
class Grouped:
    """Some or all switches, with the effect of all fixed switches folded into the constants.

    Each cell c (a node and a type) has a net flow n_c. For either sign σ_c,
    |n_c| = σ_c·n_c + 2·max(0, −σ_c·n_c), so a cell needs one row, not two. The rows here are
    already multiplied by σ_c, and `tilt` and `fixed_imbalance` carry Σ σ_c·n_c.
    """

    upper: NDArray[Any]
    start: NDArray[Any]
    cells: NDArray[Any]
    """The cell that each of `cell_rows` stands for."""
    cell_rows: csr_array
    cell_net: NDArray[Any]
    tilt: csr_array
    fixed_imbalance: float
    groups: NDArray[Any]
    """The group that each of `group_rows` stands for."""
    group_rows: csr_array
    group_count: NDArray[Any]
    schedulers: int
    burden_rows: dict[str, csr_array]
    fixed_burden: dict[str, NDArray[Any]]
    rule_rows: RuleRows | None = None
    empty_runs: EmptyRuns | None = None

    def declare(self, model: Any) -> None:
        for name in ("switches", "cells", "groups", "burden_kinds", "schedulers"):
            model.add_component(name, Set(dimen=1))
        model.upper = Param(model.switches, within=Anything)
        model.start = Param(model.switches, within=Anything)
        model.cell_terms = Param(model.cells, within=Anything)
        model.cell_net = Param(model.cells, within=Anything)
        model.group_terms = Param(model.groups, within=Anything)
        model.group_count = Param(model.groups, within=Anything)
        model.burden_terms = Param(model.burden_kinds, model.schedulers, within=Anything)
        model.fixed_burden = Param(model.burden_kinds, model.schedulers, within=Anything)
        model.tilt = Param(within=Anything)
        model.fixed_imbalance = Param(within=Anything)

        model.x = Var(
            model.switches,
            within=NonNegativeIntegers,
            bounds=lambda m, j: (0, m.upper[j]),
            initialize=lambda m, j: m.start[j],
        )
        model.wrong_way = Var(model.cells, within=NonNegativeReals)
        model.balance = Constraint(model.cells, rule=_balance)
        model.capacity = Constraint(model.groups, rule=_capacity)
        model.imbalance = Expression(rule=_imbalance)
        model.burden_sum = Expression(model.burden_kinds, model.schedulers, rule=_burden)

    def data(self) -> dict[str, Any]:
        return {
            "switches": {None: range(len(self.upper))},
            "cells": {None: range(len(self.cell_net))},
            "groups": {None: range(len(self.group_count))},
            "burden_kinds": {None: list(self.burden_rows)},
            "schedulers": {None: range(self.schedulers)},
            "upper": dict(enumerate(self.upper.tolist())),
            "start": dict(enumerate(self.start.tolist())),
            "cell_terms": row_terms(self.cell_rows),
            "cell_net": dict(enumerate(self.cell_net.tolist())),
            "group_terms": row_terms(self.group_rows),
            "group_count": dict(enumerate(self.group_count.tolist())),
            "burden_terms": {
                (kind, s): terms
                for kind, rows in self.burden_rows.items()
                for s, terms in row_terms(rows).items()
            },
            "fixed_burden": {
                (kind, s): amount
                for kind, amounts in self.fixed_burden.items()
                for s, amount in enumerate(amounts.tolist())
            },
            "tilt": {None: row_terms(self.tilt)[0]},
            "fixed_imbalance": {None: self.fixed_imbalance},
        }


def _balance(m: Any, c: int) -> Any:
    """e_c ≥ −σ_c·(net0_c + Σ_j a_cj·x_j), where switch j alters cell c by a_cj."""
    return linear(m.cell_terms[c], m.x) + m.wrong_way[c] >= -m.cell_net[c]


def _capacity(m: Any, g: int) -> Any:
    """Σ_{j in g} x_j ≤ n_g: a group cannot change more moves than it has."""
    return linear(m.group_terms[g], m.x) <= m.group_count[g]


def _imbalance(m: Any) -> Any:
    """I = Σ_c σ_c·n_c + 2·Σ_c e_c."""
    return m.fixed_imbalance.value + linear(m.tilt.value, m.x) + 2 * quicksum(m.wrong_way.values())


def _burden(m: Any, kind: str, s: int) -> Any:
    """B_s = Σ_j t_j·x_j over the switches that leave the nodes of s. For changes, t_j = 1."""
    return m.fixed_burden[kind, s] + linear(m.burden_terms[kind, s], m.x)
