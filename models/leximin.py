"""The lightest load for the busiest scheduler, then for the next, and so on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyomo.core import Constraint, NonNegativeReals, Var, quicksum

from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.minimax import Minimax


@dataclass(frozen=True)
class Busiest(Metric):
    name = "busiest"
    label = "sum of the largest burdens"

    count: int

    @property
    def ranks(self) -> int:
        return self.count

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """k·L + Σ_s O_s, with O_s ≥ B_s − L. Its least value is the sum of the k largest B_s."""
        schedulers = range(len(burden))
        block.level = Var(within=NonNegativeReals)
        block.over = Var(schedulers, within=NonNegativeReals)
        block.covers = Constraint(schedulers, rule=lambda b, s: b.over[s] + b.level >= burden[s])
        return self.count * block.level + quicksum(block.over.values())


@dataclass(frozen=True)
class Leximin(Minimax):
    name = "leximin"

    @property
    def ranks(self) -> int:
        return 1

    def refinements(self, schedulers: int) -> list[Metric]:
        """With the k − 1 largest burdens held, their sum with the next decides that one."""
        return [Busiest(count) for count in range(2, schedulers + 1)]
