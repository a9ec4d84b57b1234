"""What one optimisation minimises, and the limits that it must keep."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairsub_pyomo.models.linear_form import LinearForm
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.ordered_rows import FEW_VALUES
from fairsub_pyomo.models.read_metric import linear_form

CHANGES = "changes"
"""The kind of burden that counts every change as 1."""

COST = "cost"

NEW = "new"
"""In a re-plan, the kind of burden that counts the changes which the earlier plan lacked."""

TOLERANCE = 1e-6

ANY_IMBALANCE = 2**62
"""As a goal's imbalance, no limit at all."""

TANGENTS = 6
"""The most places at which a search step's objective follows an ordered sum."""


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
    route: Callable[[], float] = lambda: 0.0

    @cached_property
    def miles(self) -> float:
        """The least empty miles that the plan leaves. They take a while to find."""
        return self.route()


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

    carried: tuple[float, ...] = ()
    """Each scheduler's burden of earlier weeks. It counts in the burdens, but not in the total."""

    tangents: tuple[int, ...] = ()
    """If given, a solver gets ordered sums in a small form that is exact only at these places."""

    @cached_property
    def form(self) -> LinearForm:
        return linear_form(self.metric.declare, self.weights, self.unit, self.carried)

    @cached_property
    def fresh_form(self) -> LinearForm:
        """With nothing carried, which shows what one change is worth."""
        return linear_form(self.metric.declare, self.weights, self.unit, ())

    @cached_property
    def step(self) -> float:
        """Every value is a multiple of this, unless it is zero."""
        step = (
            self.grain
            and linear_form(self.metric.declare, self.weights, self.grain, self.carried).step
        )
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
        own = self.unit * standing.burdens[self.burden_in]
        return (own + np.asarray(self.carried or 0.0)) / self.weights

    def value(self, standing: Standing) -> float:
        return self.form.value(standing.burdens[self.burden_in])

    def around(self, standing: Standing, most: int | None = None) -> "Measure":
        """With tangents where this plan's sorted burdens drop, or at `most` of those places."""
        if len(self.weights) <= FEW_VALUES or self.form.floored.all():
            return self
        places = np.flatnonzero(np.diff(np.sort(self.burdens(standing))[::-1], append=-np.inf))
        if most and len(places) > most:
            even = np.linspace(0, places[-1], most + 1)[1:]
            places = np.unique(places[np.searchsorted(places, even)])
        return replace(self, tangents=tuple(places.tolist()))


@dataclass(frozen=True)
class Limit:
    measure: Measure
    most: float

    def excess(self, standing: Standing) -> float:
        over = self.measure.value(standing) - self.most
        return over if over > noise(self.most) else 0.0


@dataclass(frozen=True)
class Goal:
    """Stage 1 has no `objective`. It minimises the imbalance, or with `miles`, the empty miles.

    Stage 2 keeps them to `imbalance` and `miles`. So does the search for miles with the imbalance.
    """

    objective: Measure | None = None
    imbalance: int = 0
    limits: tuple[Limit, ...] = ()
    miles: float | None = None

    @property
    def seeks_imbalance(self) -> bool:
        return self.objective is None and self.miles is None

    @property
    def seeks_miles(self) -> bool:
        return self.objective is None and self.miles is not None

    @property
    def miles_held(self) -> float:
        """Stage 2's limit on miles, or 0 for a goal that has none and so pays for none."""
        return float(self.miles or 0) if self.objective else 0.0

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
        return self.objective.step if self.objective else 2.0 * self.seeks_imbalance

    def value(self, standing: Standing) -> float:
        if self.objective:
            return self.objective.value(standing)
        return standing.miles if self.seeks_miles else standing.imbalance

    def around(self, standing: Standing) -> "Goal":
        """The goal for a search step from this plan. Only the goal itself gives a bound."""
        near = replace(
            self,
            objective=self.objective and self.objective.around(standing, TANGENTS),
            limits=tuple(Limit(each.measure.around(standing), each.most) for each in self.limits),
        )
        return self if near == self else near

    def faults(self, standing: Standing) -> tuple[float, ...]:
        """The excess over the rules' rows, the imbalance and the miles allowed, and the limits."""
        over = 0 if self.seeks_imbalance else max(0, standing.imbalance - self.imbalance)
        further = 0.0
        if (
            self.objective
            and self.miles is not None
            and standing.miles > self.miles + noise(self.miles)
        ):
            further = standing.miles - self.miles
        return standing.broken, over, further, sum(each.excess(standing) for each in self.limits)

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
