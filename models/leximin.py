"""The lightest load for the busiest scheduler, then for the next, and so on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.models.ordered_sum import ordered_sum


@dataclass(frozen=True)
class Busiest(Metric):
    name = "busiest"
    label = "sum of the largest burdens"

    count: int

    @property
    def ranks(self) -> int:
        return self.count

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """The sum of the `count` largest burdens."""
        return ordered_sum(block, burden, [k < self.count for k in range(len(burden))])


@dataclass(frozen=True)
class Leximin(Minimax):
    name = "leximin"

    @property
    def ranks(self) -> int:
        return 1

    def refinements(self, schedulers: int) -> list[Metric]:
        """With the k − 1 largest burdens held, their sum with the next decides that one."""
        return [Busiest(count) for count in range(2, schedulers + 1)]
