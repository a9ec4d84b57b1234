"""A blend of the fewest changes and the smallest differences between schedulers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.ordered_sum import ordered_sum


@dataclass(frozen=True)
class Gini(Metric):
    name = "gini"
    label = "blend of changes and differences in burden"
    levels_up = True

    omega: float = 0.5

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """(1 − ω)·Δ + ω·Σ |B_s − B_t| over schedulers s < t (B.4).

        Of n burdens, the k-th largest is the larger in n − k pairs and the smaller in k − 1.
        """
        size = len(burden)
        differences = ordered_sum(block, burden, range(size - 1, -size, -2))
        return (1 - self.omega) * total + self.omega * differences

    @property
    def tie_break(self) -> bool:
        return self.omega == 1
