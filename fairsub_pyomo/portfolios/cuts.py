"""What the bounds of solved goals say about others, in the plane of total and largest burden."""

import math
from dataclasses import dataclass, field

from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.models.weighted import Weighted


@dataclass
class Cuts:
    """Each line says that every plan has (1 − α)·total + α·largest ≥ bound."""

    total: Measure
    largest: Measure
    given: int
    """How many limits every goal starts with."""
    lines: list[tuple[float, float]] = field(default_factory=list)
    capped: list[tuple[float, float]] = field(default_factory=list)
    """Caps on the largest burden, each with a bound on the total under it."""

    def learn(self, goal: Goal, bound: float) -> None:
        cap, alpha = self._cap(goal), self._alpha(goal)
        if alpha is not None and len(goal.limits) == self.given:
            self.lines.append((alpha, bound))
        elif alpha == 0 and cap is not None and len(goal.limits) == self.given + 1:
            self.capped.append((cap, bound))

    def bound(self, goal: Goal) -> float:
        """A lower bound for `goal`, from what is known."""
        cap, alpha = self._cap(goal), self._alpha(goal)
        if alpha is None:
            return 0.0
        if alpha == 0 and cap is not None:
            under = [(bound - a * cap) / (1 - a) for a, bound in self.lines if a < 1]
            return max([0.0, *under, *(bound for most, bound in self.capped if most >= cap)])
        # A blend of two lines is a line too.
        blends = [
            low + (high - low) * (alpha - a) / ((b - a) or math.inf)
            for a, low in self.lines
            for b, high in self.lines
            if a <= alpha <= b
        ]
        return max([0.0, *blends])

    def _alpha(self, goal: Goal) -> float | None:
        measure = goal.objective
        if measure in (self.total, self.largest):
            return float(measure == self.largest)
        return measure.metric.alpha if measure and isinstance(measure.metric, Weighted) else None

    def _cap(self, goal: Goal) -> float | None:
        own = goal.limits[self.given :]
        return min((limit.most for limit in own if limit.measure == self.largest), default=None)
