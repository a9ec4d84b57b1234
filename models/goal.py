"""What one optimisation minimises, and the limits that it must keep."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from fairsub_pyomo.models.linear_form import LinearForm, linear_form
from fairsub_pyomo.models.metric import Metric

CHANGES = "changes"
"""The kind of burden that counts every change as 1."""

COST = "cost"

TOLERANCE = 1e-6


def noise(value: float) -> float:
    """How far apart two figures of this size may be and still count as equal.

    That is nine digits, but never a whole unit or a cent of any figure that a plan can have.
    """
    return min(TOLERANCE + 1e-9 * abs(value), 1e-3 + 1e-13 * abs(value))


@dataclass(frozen=True, eq=False)
class Standing:
    """All that a goal needs to know of a plan. `burdens` has each kind of burden, per scheduler."""

    imbalance: int
    burdens: Mapping[str, NDArray[Any]]
    broken: float = 0.0
    """By how much the plan breaks the rows of rules, in all."""


@dataclass(frozen=True)
class Measure:
    """A metric of one kind of burden, with each scheduler's amount divided by its weight."""

    metric: Metric
    weights: tuple[float, ...]
    burden_in: str = CHANGES
    unit: float = 1.0
    """What a burden of 1 is worth."""
    grain: float = 1.0
    """The worth of every amount is a multiple of this, unless it is zero."""

    @property
    def form(self) -> LinearForm:
        return linear_form(self.metric.declare, self.weights, self.unit)

    @property
    def step(self) -> float:
        """Every value is a multiple of this, unless it is zero."""
        step = self.grain and linear_form(self.metric.declare, self.weights, self.grain).step
        return step if step > 100 * TOLERANCE else 0.0

    @property
    def whole(self) -> bool:
        """Whether values are sums of whole numbers, and so free of rounding."""
        return (
            self.burden_in == CHANGES
            and set(self.weights) == {1.0}
            and self.step % 0.5 == 0 < self.step
        )

    def burdens(self, standing: Standing) -> NDArray[Any]:
        return self.unit * standing.burdens[self.burden_in] / self.weights

    def value(self, standing: Standing) -> float:
        return self.form.value(standing.burdens[self.burden_in])


@dataclass(frozen=True)
class Limit:
    measure: Measure
    most: float

    def excess(self, standing: Standing) -> float:
        over = self.measure.value(standing) - self.most
        return over if over > noise(self.most) else 0.0


@dataclass(frozen=True)
class Goal:
    """Stage 1 has no `objective` and minimises the imbalance. Stage 2 keeps it to `imbalance`."""

    objective: Measure | None = None
    imbalance: int = 0
    limits: tuple[Limit, ...] = ()

    @property
    def measures(self) -> list[Measure]:
        limited = [limit.measure for limit in self.limits]
        return [self.objective, *limited] if self.objective else limited

    @property
    def burden_kinds(self) -> list[str]:
        return sorted({measure.burden_in for measure in self.measures})

    @property
    def step(self) -> float:
        """Every value is a multiple of this. Arrivals equal departures, so imbalance is even."""
        return self.objective.step if self.objective else 2.0

    def value(self, standing: Standing) -> float:
        return self.objective.value(standing) if self.objective else standing.imbalance

    def faults(self, standing: Standing) -> tuple[float, float, float]:
        """The excess over the rules' rows, over the imbalance allowed, and over the limits."""
        over = max(0, standing.imbalance - self.imbalance) if self.objective else 0
        return standing.broken, over, sum(limit.excess(standing) for limit in self.limits)

    def rank(self, standing: Standing) -> tuple[float, ...]:
        """Orders plans: by their faults, then by value."""
        return *self.faults(standing), self.value(standing)

    def allows(self, standing: Standing) -> bool:
        return not any(self.faults(standing))

    def round_up(self, bound: float) -> float:
        """The least value that a plan can have, given this lower bound."""
        if not self.step or not math.isfinite(bound):
            return bound
        steps = bound / self.step
        return round(math.ceil(steps - 1e-3 - 1e-13 * abs(steps)) * self.step, 9)
