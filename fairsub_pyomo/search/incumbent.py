"""The best plan and the best bound so far for one goal."""

import logging
from dataclasses import dataclass, field, replace

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.models.goal import TOLERANCE, Goal, Limit, Measure, Standing, noise

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Incumbent:
    """Every plan is re-scored on the way in, so nothing here rests on a solver's word for it."""

    title: str
    switches: Switches
    goal: Goal
    choice: Choice
    gap: float = 0.0
    bound: float = 0.0
    polish: bool = False
    """Whether a method should only improve the plan in hand, and not look for a fresh one."""
    persist: bool = True
    """Whether to go on until the time is up, if the usual steps do not meet the gap."""
    stiffness: float = 16.0
    """While the plan breaks a constraint, the solver's price for that, in typical changes."""
    target: float = 0.0
    """A value that is good enough, whatever the bound."""
    standing: Standing = field(init=False)

    def __post_init__(self) -> None:
        self.standing = self.switches.standing(self.choice)

    @property
    def objective(self) -> Measure:
        assert self.goal.objective is not None, "Stage 1 has none"
        return self.goal.objective

    @property
    def value(self) -> float:
        return self.goal.value(self.standing)

    @property
    def valid(self) -> bool:
        return self.goal.allows(self.standing)

    @property
    def driven(self) -> float:
        """The plan's empty miles, without the charge for units out of reach."""
        net = self.switches.net_after(self.choice.index, self.choice.amount)
        return max(self.standing.miles - self.switches.needed_roads.stranded(net), 0.0)

    @property
    def relative_gap(self) -> float:
        """The gap as a share of the value. For miles, `gap` is a share of those driven."""
        if self.goal.seeks_miles and self.gap and self.value:
            return self.gap * (self.driven / self.value)
        return self.gap

    @property
    def enough(self) -> float:
        """The largest value that is within the gap of the bound."""
        if self.gap >= 1:
            return float("inf")
        return max(self.bound / (1 - self.relative_gap) + noise(self.bound), self.target)

    @property
    def done(self) -> bool:
        return self.valid and self.value <= self.enough

    @property
    def one_off(self) -> bool:
        """Whether the plan is at most one step of the objective above the bound."""
        return self.valid and self.value <= self.bound + self.goal.step + TOLERANCE

    def held(self, objective: Measure) -> Goal:
        """The goal of minimising `objective` among the plans that are as good as this one."""
        limits = (*self.goal.limits, Limit(self.objective, self.value))
        return replace(self.goal, objective=objective, limits=limits)

    def offer(self, choice: Choice, ties: bool = False) -> bool:
        """Keep `choice` if it is a plan and a better one, and say whether it was better."""
        if self.switches.room(choice).min(initial=0) < 0:
            return False
        standing = self.switches.standing(choice)
        new, old = self.goal.rank(standing), self.goal.rank(self.standing)
        if new < old or (ties and new == old):
            self.choice, self.standing = choice, standing
        if new < old:
            self._report()
        return new < old

    def prove(self, bound: float) -> None:
        bound = self.goal.round_up(bound)
        if bound > self.bound:
            self.bound = bound
            self._report()

    def _report(self) -> None:
        if self.valid and self.title:
            log.info("%s: best %.10g, bound %.10g", self.title, self.value, round(self.bound, 2))
