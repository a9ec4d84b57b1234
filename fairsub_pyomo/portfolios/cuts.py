"""What the bounds of solved goals say about others, in the plane of total and largest burden."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import CHANGES, Goal, Measure
from fairsub_pyomo.models.weighted import Weighted
from fairsub_pyomo.pricing.bound import Certificate
from fairsub_pyomo.pricing.whole_bound import whole_bound

LEAST_SHARE = 1e-4
"""Dividing by a smaller one would magnify rounding errors."""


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
    proofs: dict[int, Certificate] = field(default_factory=dict)
    """By their `id`."""

    def learn(self, goal: Goal, bound: float) -> None:
        cap, alpha = self._most(goal, self.largest), self._alpha(goal)
        if alpha is not None and len(goal.limits) == self.given:
            self.lines.append((alpha, bound))
        elif alpha == 0 and cap is not None and len(goal.limits) == self.given + 1:
            self.capped.append((cap, bound))

    def learn_prices(self, proofs: Iterable[Certificate]) -> None:
        """From certificates on burdens that are plain numbers of changes.

        Each says that w·B ≥ L. Every change pays the lowest price in w, and what a scheduler's
        price has above that is paid at most as many times as the largest burden.
        """
        for proof in proofs:
            if id(proof) in self.proofs or not math.isfinite(proof.bound):
                continue
            self.proofs[id(proof)] = proof
            prices, least = proof.cut()
            lowest = max(float(prices.min()), 0.0)
            above = float(np.maximum(prices - lowest, 0).sum())
            if least > 0 and lowest + above > 0:
                self.lines.append((above / (lowest + above), least / (lowest + above)))

    def bound(self, goal: Goal) -> float:
        """A lower bound for `goal`, from what is known."""
        alpha = self._alpha(goal)
        if alpha is None:
            proofs = self.proofs.values() if goal.burden_kinds == [CHANGES] else ()
            return max([0.0, *(whole_bound(goal, proof) for proof in proofs)])
        a, low = np.array([(0.0, 0.0), (1.0, 0.0), *self.lines]).T
        # A blend of two lines is a line too.
        left, right = np.flatnonzero(a <= alpha)[:, None], np.flatnonzero(a >= alpha)
        share = (alpha - a[left]) / np.where(a[right] > a[left], a[right] - a[left], np.inf)
        bounds = [(low[left] + share * (low[right] - low[left])).max()]
        if alpha == 0 and (cap := self._most(goal, self.largest)) is not None:
            bounds += [*_beside(1 - a, low, cap), *(b for most, b in self.capped if most >= cap)]
        if alpha == 1 and (total := self._most(goal, self.total)) is not None:
            bounds += [*_beside(a, low, total)]
        return float(max(bounds))

    def _alpha(self, goal: Goal) -> float | None:
        measure = goal.objective
        if measure in (self.total, self.largest):
            return float(measure == self.largest)
        return measure.metric.alpha if measure and isinstance(measure.metric, Weighted) else None

    def _most(self, goal: Goal, measure: Measure) -> float | None:
        own = goal.limits[self.given :]
        return min((limit.most for limit in own if limit.measure == measure), default=None)


def _beside(share: Floats, bound: Floats, other: float) -> Floats:
    """What lines leave for a figure with this `share` in each, if the other is at most `other`."""
    clear = share > LEAST_SHARE
    return ((bound - (1 - share) * other)[clear]) / share[clear]
