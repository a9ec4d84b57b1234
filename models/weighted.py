"""A blend of the fewest changes and the lightest load for the busiest scheduler."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.minimax import Minimax


@dataclass(frozen=True)
class Weighted(Metric):
    name = "weighted"
    label = "blend of changes and largest burden"

    alpha: float = 0.5

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """(1 − α)·Δ + α·Z, for Δ changes and the largest burden Z (Table 4.6)."""
        return (1 - self.alpha) * total + self.alpha * Minimax().declare(block, burden, total)

    @property
    def tie_break(self) -> bool:
        return self.alpha == 1
