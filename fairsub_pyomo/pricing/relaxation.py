"""The linear relaxation of a goal over all switches, and the bound that it proves."""

import logging
import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.choice import look_up
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.pricing.bound import Certificate, Prices, best_gain, fixed_part, reduced_costs
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.polishing import polished
from fairsub_pyomo.pricing.rounds import Diagnosis, Round, Streak
from fairsub_pyomo.pricing.tuning import PDHG, PENALTY, ROUND
from fairsub_pyomo.pricing.whole_bound import whole_bound
from fairsub_pyomo.pricing.working_set import IN_USE, WorkingSet, first_lot

log = logging.getLogger(__name__)


class Relaxation:
    """Minimises scale·F + M·I over fractional plans, by column generation.

    F is the goal's objective and I the imbalance. The penalty M rises until I meets the goal.
    `work` is the restricted master, and `certificate` the best Lagrangian bound from its duals.

    `direction` holds cell prices in [−1, 1] that bound the imbalance alone. Raising M by δ adds
    δ·direction to the prices, which leaves them nearly optimal.
    """

    master = WorkingSet

    def __init__(
        self,
        switches: Switches,
        goal: Goal,
        direction: Floats,
        rng: np.random.Generator,
        warm: WorkingSet | None = None,
    ) -> None:
        self.switches, self.goal, self.direction = switches, goal, direction
        self.scale, self.limit_penalty = _scale(switches, goal), PENALTY.first
        cost = burden_cost(goal, switches.schedulers, self.scale, self.limit_penalty)
        rule = 0.0 if warm is None else warm.prices.rule
        if warm is None:
            nudge = PENALTY.nudge * (np.sign(switches.net) - direction)
            penalty, cell = PENALTY.first, PENALTY.first * direction + nudge
        else:
            penalty, cell = warm.penalty, warm.prices.cell
        self.work = self.master(
            switches, cost, penalty, Prices(cell, cost.even_prices(), rule), rng
        )
        if warm is not None:
            self.work.set_amounts(warm.index, warm.amount.copy())
        self.firmness = 0.0
        if goal.objective is None:
            self.scale = penalty
        self.certificate = Certificate(-np.inf, self.work.prices, cost, self.scale)
        self.excess_imbalance = np.inf
        self.settled = False

    def solve(
        self,
        tolerance: float,
        stopped: Callable[[], bool],
        insist: bool = True,
        rounds: int = ROUND.most,
        at_any_imbalance: bool = False,
    ) -> None:
        """Generate columns until the bound is within a relative `tolerance` of the fractional plan.

        Without `insist`, return as soon as it is clear that M leaves the imbalance too high.
        With `at_any_imbalance`, keep M as it is and accept the imbalance that comes of it.
        """
        work = self.work
        if self._exacting:
            work.primal_weight_range = (PDHG.least_weight, PDHG.most_weight_with_composites)
            work.primal_weight = PDHG.first_weight_with_composites
        if self._cold_with_composites:
            self._ease_in(stopped)
        while self._solve_in_lots(tolerance, stopped, insist, rounds, at_any_imbalance):
            if work.lot == 1:
                return
            work.refine()
            self.settled = False

    def _ease_in(self, stopped: Callable[[], bool]) -> None:
        """Let M rise to its first value, so that the cheapest ways to mend are found first.

        With composites nearly all imbalance can be mended. At the full M, the first few columns
        would do it by long detours, which take many rounds to undo.
        """
        work, full = self.work, self.work.penalty
        for share in PENALTY.ramp:
            self._set_penalty(share * full)
            if not stopped():
                work.refresh(work.reduced_costs(), ROUND.slack)
                work.iterate(_steps(work, ROUND.rough_steps), ROUND.restarts)
        self._set_penalty(full)

    def _solve_in_lots(
        self,
        tolerance: float,
        stopped: Callable[[], bool],
        insist: bool,
        rounds: int,
        at_any_imbalance: bool,
    ) -> bool:
        """One phase of `solve`, as accurate as its lot allows. False if it was broken off."""
        work = self.work
        safe, streak = self._safe(), Streak()
        for _ in range(min(rounds, self._most_rounds)):
            reduced = work.reduced_costs()
            before = self.certificate.bound
            hopeless = streak.settling and np.count_nonzero(reduced < 0) > ROUND.hopeless
            stop = stopped()
            bound = self._certify(reduced, *safe) if stop or not hopeless else -np.inf
            latest = self._measure(bound, tolerance)
            if streak.steady(latest) and not self._proven(latest):
                latest = replace(latest, bound=max(bound, self._certify_polished(reduced, *safe)))
            self.excess_imbalance = latest.excess
            streak.record(before, self.certificate.bound, latest)
            diagnosis = self._judge(latest, streak, at_any_imbalance)

            if stop or (diagnosis is Diagnosis.PENALTY_TOO_LOW and not insist):
                return False
            if diagnosis is Diagnosis.PENALTY_TOO_LOW and work.penalty < PENALTY.largest:
                self._raise_penalty()
                safe, streak = self._safe(), Streak()
            elif diagnosis is not Diagnosis.CONVERGED and not streak.tailed_off:
                self._generate_columns(reduced, streak.stretch)
                streak.rounds += 1
            elif self._limits_too_soft():
                self.set_limit_penalty(PENALTY.growth * self.limit_penalty)
                safe, streak = self._safe(), Streak()
            else:
                self.settled = True
                return True
        self.settled = rounds == ROUND.most
        return True

    def follow(self, other: "Relaxation") -> None:
        """Start where a goal ended that differs only in the levels of its limits."""
        self.work = other.work.copy()
        self.work.lot = first_lot(self.switches)
        self.set_limit_penalty(other.limit_penalty)

    def hold_limits(self) -> None:
        """Make a change over a limit dearer than the most imbalance that one can mend."""
        if self.goal.limits:
            self.firmness = PENALTY.firm_margin * max(self.switches.largest_gain, 1)
            self.set_limit_penalty(self.firmness * self.work.dearest_unit)

    def allow_slack(self, direction: Floats | None) -> None:
        """Let M fall as well as rise, for a goal whose imbalance is above the least.

        The prices start at M = 1: lowered along `direction`, or else scaled down.
        """
        work = self.work
        along = work.prices.cell / work.penalty if direction is None else direction
        lowered = work.prices.cell - (work.penalty - 1) * along
        rule = work.prices.rule / work.penalty
        work.prices = replace(work.prices, cell=np.clip(lowered, -1, 1), rule=rule)
        work.penalty, work.budget = 1.0, self.goal.imbalance

    def marginal(self) -> Floats:
        """The price of one more unit of burden, per kind and scheduler. A typical one is 1."""
        return self.work.cost.marginal(self.work.prices.row)

    def lean_on(self, other: "Relaxation", times: float) -> None:
        """Add a multiple of another goal's prices. Our limits must be a cap per scheduler.

        The switches that the other goal cannot afford then start out dear here too.
        """
        work = self.work
        row = work.prices.row + times * np.maximum(other.marginal(), 0)
        self.set_limit_penalty(PENALTY.lean_headroom * row.max() + PENALTY.first)
        leaned = work.prices.plus(replace(other.work.prices, row=0 * row), times)
        work.prices = replace(leaned, row=row)
        work.penalty += times * other.work.penalty
        work.lot = first_lot(self.switches)
        used = other.work.index[other.work.amount > IN_USE]
        index = np.union1d(work.index, used)
        work.set_amounts(index, look_up(work.index, work.amount, index))

    def certify(self, direction: Floats) -> None:
        """Bound with these cell prices in [−1, 1] as they are."""
        self.work.prices = Prices(self.work.penalty * direction, self.work.prices.row)
        reduced = self.work.reduced_costs()
        self._certify(reduced, self.work.prices, reduced)

    @property
    def _most_rounds(self) -> int:
        return sys.maxsize

    @property
    def _cold_with_composites(self) -> bool:
        plain = self.goal.objective is not None and self.goal.miles is None
        cold = not len(self.work.index) and self.work.budget is None
        return plain and cold and self.switches.coarse is not None

    @property
    def _exacting(self) -> bool:
        """With composites the least fractional imbalance may lie just above an even number."""
        return self.goal.seeks_imbalance and self.switches.coarse is not None

    def _measure(self, bound: float, tolerance: float) -> Round:
        work, goal = self.work, self.goal
        net = work.current_net()
        excess = residual = 0.0
        if work.penalty:
            priced = (work.prices.cell * net).sum() / work.penalty
            excess, residual = priced - goal.imbalance, np.abs(net).sum() - priced
        slack = work.current_slack()
        value = work.cost.value(work.current_burden()) + work.penalty * excess
        value = (value - np.sum(work.prices.rule * slack)) / self.scale
        residual -= slack[self.switches.rows.worst(slack, -IN_USE)].sum()
        log.debug(
            "round on %d switches: value %.2f, bound %.2f, excess %.2f + %.2f, M %g, lot %g",
            *(len(work.index), value, self.certificate.bound, excess, residual, work.penalty),
            work.lot,
        )
        allowed_gap = ROUND.imbalance_gap * work.lot
        if goal.objective:
            allowed_gap = tolerance * max(abs(value), 1)
        return Round(value, bound, allowed_gap, excess, residual)

    def _judge(self, latest: Round, streak: Streak, at_any_imbalance: bool) -> Diagnosis:
        if streak.settling:
            return Diagnosis.IMPROVING
        work = self.work
        may_raise = not self.goal.seeks_imbalance and work.budget is None and not at_any_imbalance
        if may_raise and latest.excess > ROUND.excess * work.lot:
            # A small duality gap shows that the excess is M's doing, and no column will mend it.
            duality_gap = abs(latest.value - latest.bound) * self.scale
            if duality_gap < latest.excess * work.penalty * ROUND.gap_to_excess:
                return Diagnosis.PENALTY_TOO_LOW
            return Diagnosis.IMPROVING
        return Diagnosis.CONVERGED if self._converged(latest) else Diagnosis.IMPROVING

    def _converged(self, latest: Round) -> bool:
        """Whether the fractional plan is accurate, and the best bound meets its value."""
        work = self.work
        error = ROUND.residual * work.lot + ROUND.residual_per_change * work.lots(work.amount)
        return (
            latest.residual < error
            and self._proven(latest)
            and (work.budget is None or abs(latest.excess) < error)
        )

    def _proven(self, latest: Round) -> bool:
        value = latest.value + latest.residual if self._exacting else latest.value
        goal, proof = self.goal, self.certificate
        bound = max(goal.round_up(proof.bound), whole_bound(goal, proof))
        return bound >= value - latest.allowed_gap

    def _generate_columns(self, reduced: Floats, stretch: int) -> None:
        """Admit switches of negative reduced cost, and solve the restricted master again."""
        work = self.work
        work.refresh(reduced, ROUND.slack)
        work.iterate(stretch * _steps(work, ROUND.steps), ROUND.restarts)

    def _safe(self) -> tuple[Prices, Floats]:
        """Prices at which next to no switch gains, with their reduced costs."""
        penalty = self.work.penalty if self.work.budget is None else 0.0
        prices = Prices(penalty * self.direction, self.work.cost.even_prices())
        return prices, reduced_costs(self.switches, self.work.cost, prices)

    def _certify(self, reduced: Floats, safe: Prices, safe_reduced: Floats) -> float:
        return self._certify_at(self.work.prices, reduced, safe, safe_reduced)

    def _certify_polished(self, reduced: Floats, safe: Prices, safe_reduced: Floats) -> float:
        prices = polished(self.work, reduced)
        reduced = reduced_costs(self.switches, self.work.cost, prices)
        return self._certify_at(prices, reduced, safe, safe_reduced)

    def _certify_at(
        self, duals: Prices, reduced: Floats, safe: Prices, safe_reduced: Floats
    ) -> float:
        """The Lagrangian bound at the duals, shrunk toward `safe` by the share that serves best.

        A tiny negative reduced cost on a group of thousands of moves ruins a bound. Shrinking
        removes it at a far smaller loss. The best bound so far is kept as the certificate.
        """
        switches, work = self.switches, self.work
        (near,) = np.nonzero((reduced < 0) | (safe_reduced < 0))
        own, other, group = reduced[near], safe_reduced[near], switches.group[near]
        here, there = (fixed_part(switches, work.cost, p) for p in (duals, safe))
        best, best_share = -np.inf, 0.0
        for share in ROUND.shrinks:
            total = here + share * (there - here)
            total += best_gain(group, switches.group_count, own + share * (other - own))
            if total <= best:
                break
            best, best_share = total, share
        prices = duals.toward(safe, best_share)
        # M·I ≥ prices·net holds for any M of at least the largest price.
        penalty = np.abs(prices.cell).max(initial=0)
        miles = self.goal.miles_held
        bound = (best - penalty * self.goal.imbalance - prices.mile * miles) / self.scale
        if bound > self.certificate.bound:
            self.certificate = Certificate(bound, prices, work.cost, self.scale)
        return bound

    def _set_penalty(self, penalty: float) -> None:
        work = self.work
        cell = work.prices.cell + (penalty - work.penalty) * self.direction
        work.prices = replace(work.prices, cell=np.clip(cell, -penalty, penalty))
        work.penalty = penalty

    def _raise_penalty(self) -> None:
        work = self.work
        self._set_penalty(PENALTY.growth * work.penalty)
        if self.firmness:
            self.set_limit_penalty(self.firmness * work.dearest_unit)

    def _limits_too_soft(self) -> bool:
        """Whether the fractional plan breaks a limit whose penalty can still rise."""
        if not self.goal.limits or self.limit_penalty >= PENALTY.largest_for_limits:
            return False
        burden = self.work.current_burden()
        unlimited = burden_cost(self.goal, self.switches.schedulers, self.scale, 0.0)
        overrun = (self.work.cost.value(burden) - unlimited.value(burden)) / self.limit_penalty
        error = PENALTY.overrun_per_change * burden.sum()
        return bool(overrun >= PENALTY.overrun * self.work.lot + error)

    def set_limit_penalty(self, penalty: float) -> None:
        self.limit_penalty = penalty
        self.work.cost = burden_cost(self.goal, self.switches.schedulers, self.scale, penalty)


def _steps(work: WorkingSet, usual: int) -> int:
    return min(usual, ROUND.fewest_steps + len(work.index))


def _scale(switches: Switches, goal: Goal) -> float:
    """The factor that makes a typical switch cost about 1, as the step sizes assume."""
    if goal.objective is None:
        return 1.0
    form, schedulers = goal.objective.fresh_form, switches.schedulers
    even = form.value(np.ones(schedulers)) / schedulers
    alone = form.of_one_change
    return 1 / (max(even, alone / PENALTY.lone_discount) or 1.0)
