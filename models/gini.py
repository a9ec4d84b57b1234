"""A blend of the fewest changes and the smallest differences between schedulers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from pyomo.core import Constraint, NonNegativeReals, Set, Var, quicksum

from fairsub_pyomo.models.metric import Metric


@dataclass(frozen=True)
class Gini(Metric):
    name = "gini"
    label = "blend of changes and differences in burden"
    levels_up = True

    omega: float = 0.5

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """(1 − ω)·Δ + ω·Σ D_st, with D_st ≥ ±(B_s − B_t) for schedulers s < t (B.4, B.6, B.7)."""
        block.pairs = Set(initialize=list(combinations(range(len(burden)), 2)), dimen=2)
        block.difference = Var(block.pairs, within=NonNegativeReals)
        block.covers = Constraint(
            block.pairs,
            [1, -1],
            rule=lambda b, s, t, sign: b.difference[s, t] >= sign * (burden[s] - burden[t]),
        )
        return (1 - self.omega) * total + self.omega * quicksum(block.difference.values())

    @property
    def tie_break(self) -> bool:
        return self.omega == 1
