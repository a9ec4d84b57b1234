"""The paper's formulation as printed: one binary per move and type that it may use."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from pyomo.core import Any as Anything
from pyomo.core import Binary, Constraint, Expression, NonNegativeReals, Param, Set, Var, quicksum
from scipy.sparse import csr_array

from fairsub_pyomo.models.empty_runs import EmptyRuns
from fairsub_pyomo.models.rows import linear, row_terms
from fairsub_pyomo.models.rule_rows import RuleRows


@dataclass(frozen=True, eq=False)
class PerMove:
    """Each column is a pair (a, r) of a move and a type, the planned one included (3.1, 3.6)."""

    start: NDArray[Any]
    flow_rows: csr_array
    """Per node and type: +1 for the pairs that arrive, -1 for those that leave."""
    move_rows: csr_array
    schedulers: int
    burden_rows: dict[str, csr_array]
    fixed_net: NDArray[Any]
    """What the moves whose change a rule has fixed add to each cell."""
    fixed_burden: dict[str, NDArray[Any]]
    rule_rows: RuleRows | None = None
    empty_runs: EmptyRuns | None = None

    def declare(self, model: Any) -> None:
        for name in ("pairs", "cells", "moves", "burden_kinds", "schedulers"):
            model.add_component(name, Set(dimen=1))
        model.start = Param(model.pairs, within=Anything)
        model.flow_terms = Param(model.cells, within=Anything)
        model.fixed_net = Param(model.cells, within=Anything)
        model.fixed_burden = Param(model.burden_kinds, model.schedulers, within=Anything)
        model.move_terms = Param(model.moves, within=Anything)
        model.burden_terms = Param(model.burden_kinds, model.schedulers, within=Anything)

        model.x = Var(model.pairs, within=Binary, initialize=lambda m, j: m.start[j])
        model.cell_imbalance = Var(model.cells, within=NonNegativeReals)
        model.net = Expression(
            model.cells, rule=lambda m, c: m.fixed_net[c] + linear(m.flow_terms[c], m.x)
        )
        model.surplus = Constraint(model.cells, rule=_surplus)
        model.shortage = Constraint(model.cells, rule=_shortage)
        model.one_type = Constraint(model.moves, rule=_one_type)
        model.imbalance = Expression(rule=lambda m: quicksum(m.cell_imbalance.values()))
        model.burden_sum = Expression(model.burden_kinds, model.schedulers, rule=_burden)

    def data(self) -> dict[str, Any]:
        return {
            "pairs": {None: range(len(self.start))},
            "cells": {None: range(self.flow_rows.shape[0])},
            "moves": {None: range(self.move_rows.shape[0])},
            "burden_kinds": {None: list(self.burden_rows)},
            "schedulers": {None: range(self.schedulers)},
            "start": dict(enumerate(self.start.tolist())),
            "flow_terms": row_terms(self.flow_rows),
            "fixed_net": dict(enumerate(self.fixed_net.tolist())),
            "fixed_burden": {
                (kind, s): amount
                for kind, amounts in self.fixed_burden.items()
                for s, amount in enumerate(amounts.tolist())
            },
            "move_terms": row_terms(self.move_rows),
            "burden_terms": {
                (kind, s): terms
                for kind, rows in self.burden_rows.items()
                for s, terms in row_terms(rows).items()
            },
        }


def _surplus(m: Any, c: int) -> Any:
    """Σ_{a into n} x_ar − Σ_{a out of n} x_ar ≤ I_nr, for every node n and type r (3.3)."""
    return m.net[c] <= m.cell_imbalance[c]


def _shortage(m: Any, c: int) -> Any:
    """Σ_{a out of n} x_ar − Σ_{a into n} x_ar ≤ I_nr (3.4)."""
    return -m.net[c] <= m.cell_imbalance[c]


def _one_type(m: Any, a: int) -> Any:
    """Σ_r x_ar = 1: every move runs with one type (3.5)."""
    return linear(m.move_terms[a], m.x) == 1


def _burden(m: Any, kind: str, s: int) -> Any:
    """B_s = Σ_{a of s} Σ_{r ≠ Φ0(a)} x_ar, which by (3.5) is Σ_a (1 − x_aΦ0(a)) (B.1)."""
    return m.fixed_burden[kind, s] + linear(m.burden_terms[kind, s], m.x)
