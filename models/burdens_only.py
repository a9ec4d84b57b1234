"""A relaxation that knows the schedulers' whole numbers of changes, and nothing of the moves."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from pyomo.core import Any as Anything
from pyomo.core import Constraint, Expression, NonNegativeIntegers, Param, Set, Var
from scipy.sparse import csr_array

from fairsub_pyomo.models.goal import CHANGES
from fairsub_pyomo.models.rows import linear, row_terms


@dataclass(frozen=True, eq=False)
class BurdensOnly:
    """x_s is the burden of scheduler s. Each row says Σ_s w_s·x_s ≥ least, as prices prove."""

    start: NDArray[Any]
    most: int
    rows: csr_array
    least: NDArray[Any]
    rule_rows: None = None
    empty_runs: None = None

    def declare(self, model: Any) -> None:
        for name in ("cuts", "burden_kinds", "schedulers"):
            model.add_component(name, Set(dimen=1))
        model.start = Param(model.schedulers, within=Anything)
        model.terms = Param(model.cuts, within=Anything)
        model.least = Param(model.cuts, within=Anything)
        model.x = Var(
            model.schedulers,
            within=NonNegativeIntegers,
            bounds=(0, self.most),
            initialize=lambda m, s: m.start[s],
        )
        model.cut = Constraint(model.cuts, rule=lambda m, k: linear(m.terms[k], m.x) >= m.least[k])
        model.imbalance = Expression(initialize=0)
        model.burden_sum = Expression(
            model.burden_kinds, model.schedulers, rule=lambda m, _, s: m.x[s]
        )

    def data(self) -> dict[str, Any]:
        return {
            "cuts": {None: range(len(self.least))},
            "burden_kinds": {None: [CHANGES]},
            "schedulers": {None: range(len(self.start))},
            "start": dict(enumerate(self.start.tolist())),
            "terms": row_terms(self.rows),
            "least": dict(enumerate(self.least.tolist())),
        }
