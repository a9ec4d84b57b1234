"""The `priced` method: prices bound the full problem, and the solver gets only a small core."""

import math
from dataclasses import replace

import numpy as np

from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import Goal, Limit, Measure
from fairsub_pyomo.pricing.dive import dive
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.switches import Switches
from fairsub_pyomo.search.closing import close_gap
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.local_search import NODES, REACH, improve
from fairsub_pyomo.search.method import Method
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.progress import Progress

AFFORDABLE = 12_000
"""The most switches on which a gap is closed exactly when the user has allowed a gap."""
AFFORDABLE_IN_STAGE_1 = 100_000


class PricedMethod(Method):
    def __init__(self, switches: Switches, control: Control, seed: int, gap: float) -> None:
        super().__init__(switches, control)
        self.rng = np.random.default_rng(seed)
        self.tolerance = max(gap / 8, 1e-5)
        self.direction = switches.sign
        self.changes = Measure(Efficient(), (1.0,) * switches.schedulers)
        self.relaxations: dict[Goal, Relaxation] = {}
        self.dived: set[Goal] = set()
        self.base: Relaxation | None = None

    def minimise(self, progress: Progress) -> None:
        if progress.goal.objective is None:
            self._least_imbalance(progress)
        else:
            self._least_burden(progress)

    def _least_imbalance(self, progress: Progress) -> None:
        """Find the plan while also minimising changes, since nearly all switches tie without."""
        control, switches = self.control, self.switches
        floor = Relaxation(switches, progress.goal, self.direction, self.rng)
        floor.certify(self.direction)
        progress.prove(floor.certificate.bound)
        if progress.done:
            return
        goal = Goal(self.changes, int(progress.bound))
        self.base = first = Relaxation(switches, goal, self.direction, self.rng)
        first.solve(self.tolerance, control.stopped, insist=False)
        if first.excess_imbalance > 0.4:
            above = Relaxation(switches, progress.goal, self.direction, self.rng, first.work)
            above.solve(0, control.stopped)
            if above.certificate.bound > floor.certificate.bound:
                floor, self.direction = above, above.certificate.prices.cell / above.scale
            progress.prove(floor.certificate.bound)
            goal = Goal(self.changes, int(progress.bound))
            self.base = self._relax(goal)
        self.relaxations[goal] = self.base

        # Any plan that reaches the bound will do here: Stage 2 goes on from it.
        attempt = Progress("", switches, goal, progress.choice, gap=1.0)
        self._construct(attempt, patience=8)
        progress.offer(attempt.choice)
        close_gap(control, progress, floor.certificate, AFFORDABLE_IN_STAGE_1)

    def _least_burden(self, progress: Progress) -> None:
        goal = progress.goal
        assert goal.objective is not None
        if progress.done:
            return
        relaxation = self._relax(goal)
        progress.prove(relaxation.certificate.bound)
        if goal.objective.metric.tie_break:
            self._aim_at_bound(progress)
        elif goal not in self.dived and not progress.done:
            attempt = replace(progress, title="")
            self._construct(attempt, patience=4)
            progress.offer(attempt.choice)
        improve(self.control, progress, relaxation.work, patience=4)
        most = AFFORDABLE if progress.gap else math.inf
        close_gap(self.control, progress, relaxation.certificate, most)

    def _aim_at_bound(self, progress: Progress) -> None:
        """Turn an objective full of ties into a limit, and find the fewest changes within it."""
        goal = progress.goal
        assert goal.objective is not None
        for slack in (0, 1):
            most = progress.bound + slack * goal.step
            if progress.done or progress.value <= most or self.control.stopped():
                return
            limits = (*goal.limits, Limit(goal.objective, most))
            capped = Goal(self.changes, goal.imbalance, limits)
            attempt = Progress("", self.switches, capped, progress.choice, gap=1.0)
            self._construct(attempt, patience=3)
            progress.offer(attempt.choice)

    def _construct(self, attempt: Progress, patience: int) -> None:
        """Replace the attempt's plan by a rounding of the relaxation, and repair that."""
        relaxation = self._relax(attempt.goal)
        self.dived.add(attempt.goal)
        rounded = dive(relaxation.work, self.control.stopped)
        attempt.choice = rounded.choice
        attempt.standing = self.switches.standing(attempt.choice)
        attempt.prove(relaxation.certificate.bound)
        solve_subset(self.control, attempt, rounded.core, nodes=NODES, reach=REACH)
        improve(self.control, attempt, relaxation.work, patience)

    def _relax(self, goal: Goal) -> Relaxation:
        if goal not in self.relaxations:
            warm = self.base.work if self.base else None
            relaxation = Relaxation(self.switches, goal, self.direction, self.rng, warm)
            relaxation.solve(self.tolerance, self.control.stopped)
            self.relaxations[goal] = relaxation
        return self.relaxations[goal]
