"""How far the schedulers are above given levels, in all. It serves as a limit or a step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyomo.core import Constraint, NonNegativeReals, Var, quicksum

from fairsub_pyomo.models.metric import Metric


@dataclass(frozen=True)
class Overrun(Metric):
    name = "overrun"
    label = "burden above the level"

    levels: tuple[float, ...]
    """A scheduler whose level is infinite does not count."""

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """Σ_s O_s, with O_s ≥ B_s − level_s."""
        schedulers = [s for s, level in enumerate(self.levels) if math.isfinite(level)]
        block.over = Var(schedulers, within=NonNegativeReals)
        block.covers = Constraint(
            schedulers, rule=lambda b, s: b.over[s] >= burden[s] - self.levels[s]
        )
        return quicksum(block.over.values())
