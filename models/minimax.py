"""The lightest load for the busiest scheduler."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyomo.core import Constraint, NonNegativeReals, Var

from fairsub_pyomo.models.metric import Metric


@dataclass(frozen=True)
class Minimax(Metric):
    name = "minimax"
    label = "largest burden"

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """Z, with Z ≥ B_s for the burden B_s of every scheduler s (3.11, 3.12)."""
        block.largest = Var(within=NonNegativeReals)
        block.covers = Constraint(range(len(burden)), rule=lambda b, s: b.largest >= burden[s])
        return block.largest

    @property
    def tie_break(self) -> bool:
        return True
