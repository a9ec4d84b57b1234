"""The transportation problem: carry one kind of unit from surpluses to shortages at least cost."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.core import AbstractModel, Constraint, NonNegativeReals, Objective, Param, Set, Var
from pyomo.core import Any as Anything

from fairsub_pyomo.models import scipy_import  # noqa: F401  Must come before SciPy.
from fairsub_pyomo.models.rows import linear, row_terms

# isort: split
from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Transportation:
    """Run k leads from `source[k]` to `sink[k]`. Supply and demand have the same total."""

    supply: NDArray[Any]
    demand: NDArray[Any]
    source: NDArray[Any]
    sink: NDArray[Any]
    cost: NDArray[Any]

    def instantiate(self) -> Any:
        return transportation().create_instance({None: self.data()})

    def data(self) -> dict[str, Any]:
        runs = np.arange(len(self.cost))

        def runs_at(end: NDArray[Any], ends: int) -> Any:
            return row_terms(csr_array((np.ones(len(runs)), (end, runs)), (ends, len(runs))))

        return {
            "runs": {None: range(len(runs))},
            "sources": {None: range(len(self.supply))},
            "sinks": {None: range(len(self.demand))},
            "supply": dict(enumerate(self.supply.tolist())),
            "demand": dict(enumerate(self.demand.tolist())),
            "leaving": runs_at(self.source, len(self.supply)),
            "arriving": runs_at(self.sink, len(self.demand)),
            "cost_terms": {None: (runs.tolist(), self.cost.tolist())},
        }


def transportation() -> Any:
    """A linear programme. With whole supplies and demands, its vertices are whole too."""
    model = AbstractModel()
    for name in ("runs", "sources", "sinks"):
        model.add_component(name, Set(dimen=1))
    model.supply = Param(model.sources, within=Anything)
    model.demand = Param(model.sinks, within=Anything)
    model.leaving = Param(model.sources, within=Anything)
    model.arriving = Param(model.sinks, within=Anything)
    model.cost_terms = Param(within=Anything)

    model.flow = Var(model.runs, within=NonNegativeReals)
    model.cleared = Constraint(model.sources, rule=_cleared)
    model.filled = Constraint(model.sinks, rule=_filled)
    model.cost = Objective(rule=_cost)
    return model


def _cleared(m: Any, i: int) -> Any:
    """Σ_j f_ij = s_i: all of the surplus s_i leaves source i."""
    return linear(m.leaving[i], m.flow) == m.supply[i]


def _filled(m: Any, j: int) -> Any:
    """Σ_i f_ij = d_j: the shortage d_j at sink j is made good."""
    return linear(m.arriving[j], m.flow) == m.demand[j]


def _cost(m: Any) -> Any:
    """Σ c_ij·f_ij, where c_ij is the distance from i to j."""
    return linear(m.cost_terms.value, m.flow)
