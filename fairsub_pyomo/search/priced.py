"""The `priced` method: prices bound the full problem, and the solver gets only a small core."""

import math
from dataclasses import replace
from functools import partial

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.whole_bound import whole_bound
from fairsub_pyomo.search.construction import mend
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.dive import dive
from fairsub_pyomo.search.fair_rounding import price_ordered_sum, round_for
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.local_search import NODES, REACH, improve
from fairsub_pyomo.search.method import Method
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.persistence import persist
from fairsub_pyomo.search.redive import cross
from fairsub_pyomo.search.reduced_cost_fixing import close_gap, solve_on_cheap_runs
from fairsub_pyomo.search.trimming import trim, trim_to_rows
from fairsub_pyomo.search.whole_burdens import round_burdens

AFFORDABLE = 12_000
"""The most switches on which a gap is closed exactly when the user has allowed a gap."""
AFFORDABLE_IN_STAGE_1 = 100_000
AFFORDABLE_IF_HARD = 3_000
"""Where tight limits make the solver slow: under caps, and in the later tie-breaks."""
MENDED_BY_SOLVER = 60
"""The most imbalance above the goal's that is left to neighbourhoods, which mend a little each."""
QUICK_DIVE = 200_000
"""The most switches on which a dive with empty runs, which goes to the end, is tried again."""


class PricedMethod(Method):
    def __init__(self, switches: Switches, control: Control, seed: int, gap: float) -> None:
        super().__init__(switches, control)
        self.gap = gap
        self.pricer: Pricer = Pricer(switches, seed, gap, control.stopped)
        self.rounded: set[Goal] = set()
        self.dived: set[Goal] = set()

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
            persist(self.control, self.pricer, incumbent, partial(self._round_for, goal, 1))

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
        if not incumbent.done and self.pricer.refine(relaxation):
            incumbent.prove(
                max(relaxation.certificate.bound, whole_bound(goal, relaxation.certificate))
            )
        round_burdens(self.control, incumbent, self.pricer.proofs_about(goal))
        if incumbent.polish:
            improve(self.control, incumbent, relaxation.work, patience=1, nodes=1)
            return
        improve(self.control, incumbent, relaxation.work, patience=1 + (goal.miles is not None))
        again = goal.miles is None or len(self.switches) <= QUICK_DIVE
        if again and not (incumbent.done or self.control.stopped()):
            if not incumbent.one_off:
                cross(self.control, incumbent, self._round_for(goal, patience=1))
            improve(self.control, incumbent, relaxation.work, patience=2)

    def _round_for(self, goal: Goal, patience: int, enough: float = 0.0) -> Choice:
        """A plan may miss the goal's miles if it has no more than `enough`."""
        return round_for(self.pricer, goal, self._round, self.rounded, patience, enough)

    def _round(self, relaxation: Relaxation, patience: int, enough: float = 0.0) -> Choice:
        """Dive, let the solver decide the core that is left, and repair what it could not."""
        goal = relaxation.goal
        rounded = dive(relaxation.work, self.control.stopped, shaken=goal in self.dived)
        self.dived.add(goal)
        attempt = Incumbent("", self.switches, goal, rounded.choice, self.gap / 3)
        attempt.prove(relaxation.certificate.bound)
        if relaxation.goal.limits:
            attempt.stiffness = max(attempt.stiffness, 1.5 * relaxation.marginal().max())
        solve_subset(self.control, attempt, rounded.core, nodes=NODES, reach=REACH)
        attempt.gap = 1.0  # From here on, any valid plan will do.
        if goal.miles is not None and goal.miles < enough:
            attempt.goal, attempt.bound = replace(goal, miles=enough), 0.0
        if attempt.standing.imbalance > goal.imbalance + MENDED_BY_SOLVER:
            mend(attempt)
        improve(self.control, attempt, relaxation.work, patience)
        if mend(attempt):
            improve(self.control, attempt, relaxation.work, patience)
        return trim_to_rows(self.switches, attempt.choice)
