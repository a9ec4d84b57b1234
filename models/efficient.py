"""The fewest changes, whoever makes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fairsub_pyomo.models.metric import Metric


@dataclass(frozen=True)
class Efficient(Metric):
    name = "efficient"
    label = "number of changes"

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """Δ, the number of changes (3.7)."""
        return total
