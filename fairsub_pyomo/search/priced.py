"""The `priced` method: prices bound the full problem, and the solver gets only a small core."""

import math
from dataclasses import replace
from functools import partial

from fairsub_pyomo.models.goal import CHANGES, Goal, Measure
from fairsub_pyomo.pricing.choice import Choice
from fairsub_pyomo.pricing.dive import dive
from fairsub_pyomo.pricing.levelling import pad
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.switches import Switches
from fairsub_pyomo.search.closing import close_gap, round_burdens
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.local_search import NODES, REACH, improve, sweep
from fairsub_pyomo.search.method import Method
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.progress import Progress

AFFORDABLE = 12_000
"""The most switches on which a gap is closed exactly when the user has allowed a gap."""
AFFORDABLE_IN_STAGE_1 = 100_000
FEW_MAXIMA = 200
"""The most terms in a metric for which a model of the burdens alone is quick."""
FLAT = 0.1
"""A marginal cost below which a scheduler's changes count as free."""


class PricedMethod(Method):
    def __init__(self, switches: Switches, control: Control, seed: int, gap: float) -> None:
        super().__init__(switches, control)
        self.gap = gap
        self.pricer = Pricer(switches, seed, gap, control.stopped)
        self.rounded: set[Goal] = set()

    def minimise(self, progress: Progress, then: Measure | None = None) -> None:
        goal = progress.goal
        proof = self.pricer.bound(goal, progress.standing.imbalance)
        progress.prove(proof.bound)
        most: float = AFFORDABLE if progress.gap else math.inf
        if goal.objective is None:
            self._reach_least_imbalance(progress, then)
            most = AFFORDABLE_IN_STAGE_1
        else:
            self._reach_gap(progress)
        close_gap(self.control, progress, proof, partial(solve_subset, self.control), most)

    def favour(self, progress: Progress, found: Progress) -> None:
        proof = self.pricer.relax(found.goal).certificate
        regret = proof.regrets(self.switches)
        sweep(self.control, progress, regret, found.value - proof.bound, self.pricer.rng)

    def _reach_least_imbalance(self, progress: Progress, then: Measure | None) -> None:
        """Any plan that reaches the bound will do, so aim for the one that Stage 2 wants."""
        changes = self.pricer.changes
        for measure in dict.fromkeys([then or changes, changes]):
            if not progress.done and not self.control.stopped():
                goal = replace(progress.goal, objective=measure, imbalance=int(progress.bound))
                progress.offer(self._round_for(goal, patience=6))

    def _reach_gap(self, progress: Progress) -> None:
        goal = progress.goal
        relaxation = self.pricer.relax(goal)
        if _blurred(goal, progress.gap):
            improve(self.control, progress, relaxation.work, patience=1, nodes=1)
            return
        if goal not in self.rounded and not progress.done:
            progress.offer(self._round_for(goal, patience=3))
        if 1 < len(progress.objective.form.weight) <= FEW_MAXIMA:
            round_burdens(self.control, progress, self.pricer.proofs_about(goal))
        improve(self.control, progress, relaxation.work, patience=2)
        if not (progress.done or progress.one_off or self.control.stopped()):
            progress.offer(self._round(relaxation, progress.gap, patience=1))
            improve(self.control, progress, relaxation.work, patience=2)

    def _round_for(self, goal: Goal, patience: int) -> Choice:
        relaxation = self.pricer.relax(goal)
        self.rounded.add(goal)
        if goal.tallies != [CHANGES] or relaxation.marginal().min() >= FLAT:
            return self._round(relaxation, 1.0, patience)

        # Some schedulers' changes are free, so the fractional plan is spread over countless ties
        # and rounds badly. Keep only its burdens, as caps, and level up afterwards.
        capped = self.pricer.under_caps(relaxation)
        self.rounded.add(capped.goal)
        # Missing a cap by a change or two is not worth a long search if the gap allows it.
        forgiving = relaxation.work.current_effort().max() * self.gap >= (
            1 if goal.step == 1 else 2
        )
        choice = self._round(capped, 1.0, patience=1 if forgiving else 3)
        return pad(self.switches, goal, choice, self.pricer.rng)

    def _round(self, relaxation: Relaxation, gap: float, patience: int) -> Choice:
        """Dive, let the solver decide the core that is left, and repair what it could not."""
        rounded = dive(relaxation.work, self.control.stopped)
        attempt = Progress("", self.switches, relaxation.goal, rounded.choice, self.gap / 3)
        attempt.prove(relaxation.certificate.bound)
        if relaxation.goal.limits:
            attempt.stiffness = max(attempt.stiffness, 1.5 * relaxation.marginal().max())
        solve_subset(self.control, attempt, rounded.core, nodes=NODES, reach=REACH)
        attempt.gap = gap
        improve(self.control, attempt, relaxation.work, patience)
        return attempt.choice


def _blurred(goal: Goal, gap: float) -> bool:
    """Whether a limit holds the total more finely than the gap resolves it.

    A fresh rounding would then hardly ever keep the limit, so the plan in hand is improved instead.
    """
    return any(not len(k.measure.form.weight) and gap * k.most >= 1 for k in goal.limits)
