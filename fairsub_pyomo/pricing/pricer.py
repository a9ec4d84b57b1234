"""The relaxations of one network's goals. Each starts from the prices of the first."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import ANY_IMBALANCE, Goal, Measure
from fairsub_pyomo.pricing.bound import Certificate
from fairsub_pyomo.pricing.miles_relaxation import MilesRelaxation
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.tuning import MILES, PRICER, ROUND


class Pricer:
    """Solves each goal's relaxation once, warm-started from `base`: that of the fewest changes."""

    def __init__(self, switches: Switches, seed: int, gap: float, stopped: Callable[[], bool]):
        self.switches, self.stopped = switches, stopped
        self.rng = np.random.default_rng(seed)
        self.tolerance = max(gap / PRICER.gap_parts, PRICER.least_tolerance)
        self.direction, self.gap = switches.sign, gap
        self.potentials: Floats = np.zeros(0)
        self.least_miles = self.aim = 0.0
        """Potentials that bound the empty miles, their bound, and miles that are near enough."""
        self.changes = Measure(Efficient(), (1.0,) * switches.schedulers)
        self.relaxations: dict[Goal, Relaxation] = {}
        self.floors: dict[Goal, Certificate] = {}
        self.base: Relaxation | None = None
        self.held_back = False
        """Whether caps or the rows of rules are what keeps the imbalance from falling further."""

    def bound(self, goal: Goal, reached: float, then: Measure | None = None) -> Certificate:
        """The bound for a goal. In Stage 1, some plan has `reached` this value."""
        if goal.objective is not None:
            return self.relax(goal).certificate
        if goal not in self.floors:
            least = self._least_miles if goal.seeks_miles else self._least_imbalance
            self.floors[goal] = least(goal, reached, then)
        return self.floors[goal]

    def _least_imbalance(self, goal: Goal, reached: float, then: Measure | None) -> Certificate:
        floor = self.new(goal)
        floor.certify(self.direction)
        least = max(0, int(goal.round_up(floor.certificate.bound)))
        if least >= np.abs(self.switches.net).sum():
            return floor.certificate

        # Nearly all switches tie when changes are free, so price with their cost first.
        self.base = self.new(Goal(self._total(then), least, goal.limits), firm=True)
        self.base.solve(self.tolerance, self.stopped, insist=least >= reached)
        if least < reached and self.base.excess_imbalance > ROUND.excess:
            floor = self._above(floor)
            if self.held_back or self.stopped():
                return floor.certificate
            least = max(0, int(goal.round_up(floor.certificate.bound)))
            self.base = self.new(replace(self.base.goal, imbalance=least), firm=True)
            self.base.solve(max(self.tolerance, PRICER.start_tolerance), self.stopped)
            self.base.settled = False  # `relax` finishes it, if its own goal is asked for.
        self.relaxations[self.base.goal] = self.base
        return floor.certificate

    def _least_miles(self, goal: Goal, reached: float, then: Measure | None) -> Certificate:
        """Try the floor first, as for the imbalance. This sets `aim`, the miles to round for."""
        self.potentials = self.switches.needed_roads.floor_potentials
        best = self.new(goal)
        best.certify(self.direction)
        self._aim_above(best.certificate.bound)
        if reached <= self.aim:
            return best.certificate
        fewest = self._fewest_changes(goal, then)
        if fewest.excess_miles > MILES.near * 2 * (self.aim - self.least_miles) + 1e-6 * self.aim:
            above = self.new(goal, firm=True)
            above.solve(self.tolerance / MILES.gap_share, self.stopped)
            if above.certificate.bound > best.certificate.bound:
                best, prices = above, above.certificate.prices
                self.potentials = np.asarray(prices.potential) / prices.mile
                self._aim_above(best.certificate.bound)
                fewest = self._fewest_changes(goal, then)
            self.aim += max(fewest.excess_miles, 0)
        return best.certificate

    def _aim_above(self, bound: float) -> None:
        self.least_miles = max(bound, 0.0)
        stranded = self.switches.needed_roads.stranded(self.switches.net)
        self.aim = self.least_miles + MILES.aim * self.gap * max(self.least_miles - stranded, 0)

    def _fewest_changes(self, goal: Goal, then: Measure | None) -> MilesRelaxation:
        fewest = self.new(replace(goal, objective=self._total(then), miles=self.aim), firm=True)
        assert isinstance(fewest, MilesRelaxation)
        fewest.solve(MILES.rough, self.stopped)
        fewest.settled = False
        self.base = self.relaxations[fewest.goal] = fewest
        return fewest

    def _total(self, then: Measure | None) -> Measure:
        """Where costs count, prices found for plain changes would be a poor start."""
        if then is None:
            return self.changes
        return replace(then, metric=Efficient(), weights=self.changes.weights, carried=())

    def _above(self, floor: Relaxation) -> Relaxation:
        """Price the imbalance alone, since the floor is out of reach."""
        assert self.base is not None
        if floor.goal.limits or len(self.switches.rows):
            self.base.solve(0, self.stopped, rounds=PRICER.warm_up_rounds, at_any_imbalance=True)
        above = self.new(floor.goal, firm=True)
        above.work.prices = replace(above.work.prices, row=self.base.work.prices.row)
        above.solve(0, self.stopped)
        if above.certificate.bound <= floor.certificate.bound:
            return floor
        prices = above.certificate.prices
        dearest = max(prices.row.max(initial=0), np.max(prices.rule, initial=0))
        self.held_back = bool(dearest > PRICER.binding_price * above.scale)
        if not self.held_back:
            self.direction = prices.cell / above.scale
        return above

    def relax(self, goal: Goal) -> Relaxation:
        """The solved relaxation of a goal."""
        if goal not in self.relaxations:
            kin = [r for g, r in self.relaxations.items() if _alike(g, goal)]
            self.relaxations[goal] = self.new(goal)
            if kin:
                self.relaxations[goal].follow(kin[-1])
        relaxation = self.relaxations[goal]
        if not relaxation.settled:
            relaxation.solve(max(self.tolerance, self._spare(goal)), self.stopped)
        return relaxation

    def refine(self, relaxation: Relaxation) -> bool:
        """Solve to the usual tolerance, if `relax` stopped short of that. Returns whether so."""
        if rough := self._spare(relaxation.goal) > self.tolerance and not self.stopped():
            relaxation.solve(self.tolerance, self.stopped)
        return rough

    def _spare(self, goal: Goal) -> float:
        """The part of the gap that rounding is unlikely to need, in a plan of many changes."""
        if self.base is None or goal.miles is not None:
            return 0.0
        if goal.objective and (goal.objective.metric.tie_break or goal.objective.form.ranked):
            return 0.0  # Its burdens are to serve as caps.
        needed = PRICER.rounding_loss / max(self.base.work.amount.sum(), 1)
        return float(min(self.gap - needed, PRICER.most_of_gap * self.gap))

    def known(self, goal: Goal) -> Certificate | None:
        """The goal's bound, if it has been priced."""
        relaxation = self.relaxations.get(goal)
        return relaxation.certificate if relaxation else self.floors.get(goal)

    def proofs_about(self, goal: Goal) -> list[Certificate]:
        """Every certificate so far that speaks of the same burdens at the same imbalance."""
        return [
            relaxation.certificate
            for other, relaxation in self.relaxations.items()
            if (other.imbalance, other.miles) == (goal.imbalance, goal.miles)
            and other.burden_kinds == goal.burden_kinds
        ]

    def new(self, goal: Goal, firm: bool = False) -> Relaxation:
        """A goal's relaxation, warm-started but not yet solved."""
        warm = self.base.work if self.base else None
        given = self.switches, goal, self.direction, self.rng, warm
        relaxation: Relaxation
        if goal.miles is None:
            relaxation = Relaxation(*given)
        else:
            if not len(self.potentials):
                self.potentials = self.switches.needed_roads.floor_potentials
            relaxation = MilesRelaxation(*given, self.potentials, self.least_miles)
        if firm:
            relaxation.hold_limits()
        elif goal.imbalance >= ANY_IMBALANCE:
            pass
        elif goal.objective and self.held_back:
            relaxation.allow_slack(None)
        elif goal.objective and self._has_slack(goal):
            relaxation.allow_slack(self.direction)
        return relaxation

    def _has_slack(self, goal: Goal) -> bool:
        """Whether a goal allows clearly more imbalance than the least."""
        base = self.base
        return base is not None and goal.imbalance > base.goal.imbalance + PRICER.slack_from


def _alike(one: Goal, other: Goal) -> bool:
    """Whether two goals have limits, and differ at most in the levels of those."""
    limited = bool(one.limits) or one.miles is not None
    same = (one.imbalance, one.measures) == (other.imbalance, other.measures)
    return limited and same and (one.miles is None) == (other.miles is None)
