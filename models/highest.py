"""How far the scheduler furthest above its level is above it. It serves as a limit or a step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyomo.core import Constraint, NonNegativeReals, Var

from fairsub_pyomo.models.metric import Metric


@dataclass(frozen=True)
class Highest(Metric):
    name = "highest"
    label = "largest burden above its level"

    levels: tuple[float, ...]
    """A scheduler whose level is infinite does not count."""

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """H, with H ≥ B_s − level_s."""
        counted = [s for s, level in enumerate(self.levels) if math.isfinite(level)]
        block.over = Var(within=NonNegativeReals)
        block.covers = Constraint(counted, rule=lambda b, s: b.over >= burden[s] - self.levels[s])
        return block.over

    @property
    def tie_break(self) -> bool:
        return True
