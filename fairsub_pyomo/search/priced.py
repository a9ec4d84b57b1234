"""The `priced` method: prices bound the full problem, and the solver gets only a small core."""

import math
from dataclasses import replace

import numpy as np

from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import CHANGES, Goal, Limit, Measure
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.pricing.choice import Choice
from fairsub_pyomo.pricing.dive import dive
from fairsub_pyomo.pricing.levelling import burden_caps, pad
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
FLAT = 0.1
"""A marginal cost below which a scheduler's changes count as free."""


class PricedMethod(Method):
    def __init__(self, switches: Switches, control: Control, seed: int, gap: float) -> None:
        super().__init__(switches, control)
        self.rng = np.random.default_rng(seed)
        self.gap, self.tolerance = gap, max(gap / 8, 1e-5)
        self.direction = switches.sign
        self.changes = Measure(Efficient(), (1.0,) * switches.schedulers)
        self.relaxations: dict[Goal, Relaxation] = {}
        self.rounded: set[Goal] = set()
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

        # Any plan that reaches the bound will do, so aim for the one that Stage 2 wants.
        for measure in dict.fromkeys([self.next_objective or self.changes, self.changes]):
            if not progress.done and not control.stopped():
                progress.offer(self._round_for(replace(goal, objective=measure), patience=6))
        close_gap(control, progress, floor.certificate, AFFORDABLE_IN_STAGE_1)

    def _least_burden(self, progress: Progress) -> None:
        goal = progress.goal
        assert goal.objective is not None
        if progress.done:
            return
        relaxation = self._relax(goal)
        progress.prove(relaxation.certificate.bound)
        if goal not in self.rounded and not progress.done:
            progress.offer(self._round_for(goal, patience=3))
        improve(self.control, progress, relaxation.work, patience=2)
        if not (progress.done or progress.one_off or self.control.stopped()):
            progress.offer(self._round(relaxation, progress.gap, patience=1))
            improve(self.control, progress, relaxation.work, patience=2)
        most = AFFORDABLE if progress.gap else math.inf
        close_gap(self.control, progress, relaxation.certificate, most)

    def _round_for(self, goal: Goal, patience: int) -> Choice:
        relaxation = self._relax(goal)
        self.rounded.add(goal)
        if goal.tallies == [CHANGES] and relaxation.marginal().min() < FLAT:
            return self._round_under_caps(relaxation)
        return self._round(relaxation, 1.0, patience)

    def _round_under_caps(self, relaxation: Relaxation) -> Choice:
        """Round a relaxation in which some schedulers' changes are free.

        Its fractional plan is spread over countless ties and rounds badly. So keep only its
        burdens, as caps, find the fewest changes under them, and level up afterwards.
        """
        goal = relaxation.goal
        bound = goal.round_up(relaxation.certificate.bound)
        caps = burden_caps(goal, relaxation.work.current_effort(), bound)
        most = max(float(caps.max()), 1.0)
        capped = Measure(Minimax(), tuple((np.maximum(caps, 0.01) / most).tolist()))
        guide = Goal(self.changes, goal.imbalance, (Limit(capped, most),))
        warm = self.base.work if self.base else None
        guided = Relaxation(self.switches, guide, self.direction, self.rng, warm)
        guided.lean_on(relaxation, 1.0)
        guided.solve(self.tolerance, self.control.stopped, rounds=8)
        self.relaxations[guide] = guided
        self.rounded.add(guide)
        # Missing a cap by one change is not worth a long search if the gap allows it.
        choice = self._round(guided, gap=1.0, patience=1 if most * self.gap >= 1 else 3)
        return pad(self.switches, goal, choice, self.rng)

    def _round(self, relaxation: Relaxation, gap: float, patience: int) -> Choice:
        """Dive, let the solver decide the core that is left, and repair what it could not."""
        rounded = dive(relaxation.work, self.control.stopped)
        attempt = Progress("", self.switches, relaxation.goal, rounded.choice, self.gap / 3)
        attempt.prove(relaxation.certificate.bound)
        solve_subset(self.control, attempt, rounded.core, nodes=NODES, reach=REACH)
        attempt.gap = gap
        improve(self.control, attempt, relaxation.work, patience)
        return attempt.choice

    def _relax(self, goal: Goal) -> Relaxation:
        if goal not in self.relaxations:
            warm = self.base.work if self.base else None
            self.relaxations[goal] = Relaxation(self.switches, goal, self.direction, self.rng, warm)
        relaxation = self.relaxations[goal]
        if not relaxation.settled:
            relaxation.solve(self.tolerance, self.control.stopped)
        return relaxation
