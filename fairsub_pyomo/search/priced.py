"""The `priced` method: prices bound the full problem, and the solver gets only a small core."""

import logging
import math
from dataclasses import replace
from functools import partial
from itertools import count

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.whole_bound import whole_bound
from fairsub_pyomo.search.construction import mend
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.dive import dive
from fairsub_pyomo.search.fair_rounding import needs_caps, price_ordered_sum, round_for
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.local_search import NODES, REACH, improve, sweep
from fairsub_pyomo.search.method import Method
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.redive import cross, redive
from fairsub_pyomo.search.reduced_cost_fixing import close_gap, solve_on_cheap_runs
from fairsub_pyomo.search.trimming import trim, trim_to_rows
from fairsub_pyomo.search.whole_burdens import round_burdens

log = logging.getLogger(__name__)

AFFORDABLE = 12_000
"""The most switches on which a gap is closed exactly when the user has allowed a gap."""
AFFORDABLE_IN_STAGE_1 = 100_000
AFFORDABLE_IF_HARD = 3_000
"""Where tight limits make the solver slow: under caps, and in the later tie-breaks."""
MENDED_BY_SOLVER = 60
"""The most imbalance above the goal's that is left to neighbourhoods, which mend a little each."""
FRESH_EVERY = 8
"""One turn in this many rounds the whole relaxation afresh. The others release part of the plan."""
FINEST = 4
"""The last turn at which the relaxation is solved more finely."""
FIRST_BRANCHING, SWITCHES_PER_TURN = 16, 1_500
"""From this turn on the solver tries to close the gap, on this many switches for each turn."""
QUICK_DIVE = 200_000
"""The most switches on which a dive with empty runs, which goes to the end, is tried again."""


class PricedMethod(Method):
    def __init__(self, switches: Switches, control: Control, seed: int, gap: float) -> None:
        super().__init__(switches, control)
        self.gap = gap
        self.pricer: Pricer = Pricer(switches, seed, gap, control.stopped)
        self.rounded: set[Goal] = set()

    def minimise(self, incumbent: Incumbent, then: Measure | None = None) -> None:
        goal = incumbent.goal
        price_ordered_sum(self.pricer, incumbent, self._round)
        proof = self.pricer.bound(goal, incumbent.value, then)
        incumbent.prove(proof.bound)
        if goal.seeks_miles:
            self._reach_least_miles(incumbent, then)
        elif goal.objective is None:
            self._reach_least_imbalance(incumbent, then)
        else:
            self._reach_gap(incumbent)
        solve_on = partial(solve_subset, self.control)
        if goal.miles is not None:
            solve_on = partial(solve_on_cheap_runs, self.control, proof)
        close_gap(self.control, incumbent, proof, solve_on, self._affordable(incumbent))
        if incumbent.persist and not incumbent.polish and goal.miles is None:
            self._persist(incumbent)

    def _persist(self, incumbent: Incumbent) -> None:
        """Work on the plan and the bound in turn, until the gap is met or the time is up.

        Stage 1 has tried for a proof by now, and goes on only as far as the user's gap.
        """
        goal, pricer, control = incumbent.goal, self.pricer, self.control
        relaxation = pricer.relax(goal) if goal.objective else pricer.base
        if goal.seeks_imbalance:
            incumbent.target = max(incumbent.target, incumbent.bound / (1 - min(self.gap, 0.5)))
        if relaxation is None or incumbent.done or control.stopped():
            return
        log.info("The gap is not met yet, so the search goes on. Ctrl-C keeps the best plan.")
        for turn in count():
            if incumbent.done or control.stopped():
                return
            if turn & (turn - 1) == 0:  # At turns 0, 1, 2, 4, 8 and so on.
                self._tighten(incumbent, relaxation, max(turn, 1))
            if incumbent.done:
                return
            if goal.objective and (needs_caps(relaxation) or turn % FRESH_EVERY == 1):
                cross(control, incumbent, self._round_for(goal, patience=1))
            else:
                redive(control, incumbent, relaxation.work)
            improve(control, incumbent, relaxation.work, patience=1, nodes=1)

    def _tighten(self, incumbent: Incumbent, relaxation: Relaxation, effort: int) -> None:
        """Price more finely, and let the solver branch on what the prices cannot rule out."""
        goal, control = incumbent.goal, self.control
        if goal.objective and effort <= FINEST:
            relaxation.solve(self.pricer.tolerance / (4 * effort), control.stopped)
            relaxation.settled = True
            incumbent.prove(relaxation.certificate.bound)
            round_burdens(control, incumbent, self.pricer.proofs_about(goal))
        if effort >= FIRST_BRANCHING:
            proof = self.pricer.bound(goal, incumbent.value)
            solve_on = partial(solve_subset, control, nodes=effort**2 // FIRST_BRANCHING**2)
            close_gap(control, incumbent, proof, solve_on, effort * SWITCHES_PER_TURN)

    def _affordable(self, incumbent: Incumbent) -> float:
        """The most switches on which to close the gap exactly."""
        goal = incumbent.goal
        if goal.seeks_imbalance:
            if self.pricer.held_back:
                return AFFORDABLE_IF_HARD
            return AFFORDABLE if len(self.switches.rows) else AFFORDABLE_IN_STAGE_1
        if not incumbent.gap:
            return math.inf
        ranked = any(measure.form.ranked for measure in goal.measures)
        return AFFORDABLE_IF_HARD if ranked or incumbent.polish else AFFORDABLE

    def favour(self, incumbent: Incumbent, found: Incumbent) -> None:
        proof = self.pricer.relax(found.goal).certificate
        regret = proof.regrets(self.switches)
        sweep(self.control, incumbent, regret, found.value - proof.bound, self.pricer.rng)

    def _reach_least_imbalance(self, incumbent: Incumbent, then: Measure | None) -> None:
        """Any plan that reaches the bound will do, so aim for the one that Stage 2 wants."""
        changes = self.pricer.changes
        if self.pricer.base and (self.pricer.held_back or self.control.stopped()):
            self._dive_without_target(incumbent, self.pricer.base)
            return
        for measure in dict.fromkeys([then or changes, changes]):
            if not incumbent.done and not self.control.stopped():
                goal = replace(incumbent.goal, objective=measure, imbalance=int(incumbent.bound))
                incumbent.offer(self._round_for(goal, patience=6))

    def _reach_least_miles(self, incumbent: Incumbent, then: Measure | None) -> None:
        """Round for miles a little above the bound, with the objective that Stage 2 wants."""
        changes = self.pricer.changes
        for measure in dict.fromkeys([then or changes, changes]):
            if not incumbent.done and self.pricer.base:
                goal = replace(incumbent.goal, objective=measure, miles=self.pricer.aim)
                rounded = self._round_for(goal, patience=2, enough=incumbent.enough)
                incumbent.offer(trim(self.switches, incumbent.goal, rounded))
                self.rounded.add(replace(goal, miles=incumbent.value))
        if not incumbent.done and self.pricer.base:
            improve(self.control, incumbent, self.pricer.base.work, patience=2)

    def _dive_without_target(self, incumbent: Incumbent, base: Relaxation) -> None:
        """Dive on the relaxation when no target imbalance is known: limits bind, or time is up."""
        rounded = dive(base.work, self.control.stopped)
        incumbent.offer(trim(self.switches, incumbent.goal, rounded.choice))
        if not incumbent.done:
            solve_subset(self.control, incumbent, rounded.core, nodes=NODES, reach=REACH)
        improve(self.control, incumbent, base.work, patience=3)

    def _reach_gap(self, incumbent: Incumbent) -> None:
        goal = incumbent.goal
        relaxation = self.pricer.relax(goal)
        incumbent.prove(whole_bound(goal, relaxation.certificate))
        if goal not in self.rounded and not (incumbent.done or incumbent.polish):
            incumbent.offer(self._round_for(goal, patience=3))
        round_burdens(self.control, incumbent, self.pricer.proofs_about(goal))
        if incumbent.polish:
            improve(self.control, incumbent, relaxation.work, patience=1, nodes=1)
            return
        improve(self.control, incumbent, relaxation.work, patience=2)
        again = goal.miles is None or len(self.switches) <= QUICK_DIVE
        if again and not (incumbent.done or incumbent.one_off or self.control.stopped()):
            if needs_caps(relaxation):
                incumbent.offer(self._round_for(goal, patience=3))
            else:
                incumbent.offer(self._round(relaxation, incumbent.gap, patience=1))
            improve(self.control, incumbent, relaxation.work, patience=2)

    def _round_for(self, goal: Goal, patience: int, enough: float = 0.0) -> Choice:
        """A plan may miss the goal's miles if it has no more than `enough`."""
        return round_for(self.pricer, goal, self._round, self.rounded, patience, enough)

    def _round(
        self, relaxation: Relaxation, gap: float, patience: int, enough: float = 0.0
    ) -> Choice:
        """Dive, let the solver decide the core that is left, and repair what it could not."""
        rounded = dive(relaxation.work, self.control.stopped)
        goal = relaxation.goal
        attempt = Incumbent("", self.switches, goal, rounded.choice, self.gap / 3)
        attempt.prove(relaxation.certificate.bound)
        if relaxation.goal.limits:
            attempt.stiffness = max(attempt.stiffness, 1.5 * relaxation.marginal().max())
        solve_subset(self.control, attempt, rounded.core, nodes=NODES, reach=REACH)
        attempt.gap = gap
        if goal.miles is not None and goal.miles < enough:
            attempt.goal, attempt.bound = replace(goal, miles=enough), 0.0
        if attempt.standing.imbalance > goal.imbalance + MENDED_BY_SOLVER:
            mend(attempt)
        improve(self.control, attempt, relaxation.work, patience)
        if mend(attempt):
            improve(self.control, attempt, relaxation.work, patience)
        return trim_to_rows(self.switches, attempt.choice)
