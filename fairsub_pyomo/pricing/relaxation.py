"""The linear relaxation of a goal over all switches, and the bound that it proves."""

import logging
from collections.abc import Callable

import numpy as np

from fairsub_pyomo.candidates.choice import look_up
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.pricing.bound import Certificate, Prices, best_gain, fixed_part, reduced_costs
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.working_set import IN_USE, LARGEST_PENALTY, WorkingSet

log = logging.getLogger(__name__)

FIRST_PENALTY = 8.0
ROUNDS = 80
SHRINKS = (0.0, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1)


class Relaxation:
    """Minimises scale·F + M·I over fractional plans, raising M until I meets the goal.

    `direction` holds cell prices in [−1, 1] that bound the imbalance alone. Raising M by δ adds
    δ·direction to the prices, which leaves them nearly optimal.
    """

    def __init__(
        self,
        switches: Switches,
        goal: Goal,
        direction: Floats,
        rng: np.random.Generator,
        warm: WorkingSet | None = None,
    ) -> None:
        self.switches, self.goal, self.direction = switches, goal, direction
        self.scale, self.limit_penalty = _scale(switches, goal), FIRST_PENALTY
        cost = burden_cost(goal, switches.schedulers, self.scale, self.limit_penalty)
        if warm is None:
            nudge = 0.45 * (np.sign(switches.net) - direction)
            penalty, cell = FIRST_PENALTY, FIRST_PENALTY * direction + nudge
        else:
            penalty, cell = warm.penalty, warm.prices.cell
        self.work = WorkingSet(switches, cost, penalty, Prices(cell, cost.even_prices()), rng)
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
        rounds: int = ROUNDS,
        at_any_imbalance: bool = False,
    ) -> None:
        """Price until the bound is within a relative `tolerance` of the fractional plan.

        Without `insist`, return as soon as it is clear that M leaves the imbalance too high.
        With `at_any_imbalance`, keep M as it is and accept the imbalance that comes of it.
        """
        work, goal = self.work, self.goal
        # With composites the least fractional imbalance may lie just above an even number.
        exacting = goal.objective is None and self.switches.coarse is not None
        if exacting:
            # The last few units are spread over thousands of cells, whose prices would only creep.
            work.primal_weight_range = (work.primal_weight_range[0], 3000.0)
        safe, since_gain, since_change = self._safe(), 0, 0
        for _ in range(rounds):
            reduced = work.reduced_costs()
            before = self.certificate.bound
            bound = self._certify(reduced, *safe)
            best = self.certificate.bound
            # The priced imbalance ignores cells that hover about zero, so it is the steadier one.
            net, burden = work.current_net(), work.current_burden()
            priced = (work.prices.cell * net).sum() / work.penalty
            self.excess_imbalance = excess = priced - goal.imbalance
            value = (work.cost.value(burden) + work.penalty * excess) / self.scale
            noise = np.abs(net).sum() - priced
            log.debug(
                "round on %d switches: value %.2f, bound %.2f, excess %.2f + %.2f, M %g",
                *(len(work.index), value, best, excess, noise, work.penalty),
            )
            allowed = tolerance * max(abs(value), 1) if goal.objective else 0.2
            since_gain = 0 if best > before + allowed / 10 else since_gain + 1
            steady = since_change > 1
            too_high = goal.objective is not None and work.budget is None and excess > 0.4
            too_high = too_high and not at_any_imbalance
            # A small duality gap shows that the excess is M's doing, and not yet to be priced away.
            stuck = (
                steady and too_high and abs(value - bound) * self.scale < excess * work.penalty / 4
            )
            close = steady and not too_high and noise < 1 + 5e-4 * work.amount.sum()
            close = close and goal.round_up(best) >= value + exacting * noise - allowed
            close = close and (work.budget is None or abs(excess) < 1 + 5e-4 * work.amount.sum())
            if stopped() or (stuck and not insist):
                return
            if stuck and work.penalty < LARGEST_PENALTY:
                self._raise_penalty()
            elif not close and since_gain < 12:
                work.refresh(reduced, slack=0.1)
                work.iterate(min(75, 20 + len(work.index)), restarts=2)
                since_change += 1
                continue
            elif not self._raise_limit_penalty(burden):
                break
            safe, since_gain, since_change = self._safe(), 0, 0
        else:
            self.settled = rounds == ROUNDS
            return
        self.settled = True

    def follow(self, other: "Relaxation") -> None:
        """Start where a goal ended that differs only in the levels of its limits."""
        self.work = other.work.copy()
        self._set_limit_penalty(other.limit_penalty)

    def hold_limits(self) -> None:
        """Make a change over a limit dearer than the most imbalance that one can mend."""
        if self.goal.limits:
            self.firmness = 1.25 * max(self.switches.largest_gain, 1)
            self._set_limit_penalty(self.firmness * self.work.penalty)

    def allow_slack(self, direction: Floats | None) -> None:
        """Let M fall as well as rise, for a goal whose imbalance is above the least.

        The prices start at M = 1: lowered along `direction`, or else scaled down.
        """
        work = self.work
        along = work.prices.cell / work.penalty if direction is None else direction
        lowered = work.prices.cell - (work.penalty - 1) * along
        work.prices = Prices(np.clip(lowered, -1, 1), work.prices.row)
        work.penalty, work.budget = 1.0, self.goal.imbalance

    def marginal(self) -> Floats:
        """What one more unit of each kind of burden costs each scheduler, where a typical one costs 1."""
        return self.work.cost.marginal(self.work.prices.row)

    def lean_on(self, other: "Relaxation", times: float) -> None:
        """Add a multiple of another goal's prices. Our limits must be a cap per scheduler.

        The switches that the other goal cannot afford then start out dear here too.
        """
        work = self.work
        row = work.prices.row + times * np.maximum(other.marginal(), 0)
        self._set_limit_penalty(2 * row.max() + FIRST_PENALTY)
        work.prices = Prices(work.prices.cell + times * other.work.prices.cell, row)
        work.penalty += times * other.work.penalty
        used = other.work.index[other.work.amount > IN_USE]
        index = np.union1d(work.index, used)
        work.set_amounts(index, look_up(work.index, work.amount, index))

    def certify(self, direction: Floats) -> None:
        """Bound with these cell prices in [−1, 1] as they are."""
        self.work.prices = Prices(self.work.penalty * direction, self.work.prices.row)
        reduced = self.work.reduced_costs()
        self._certify(reduced, self.work.prices, reduced)

    def _safe(self) -> tuple[Prices, Floats]:
        """Prices at which next to no switch gains, with their reduced costs."""
        penalty = self.work.penalty if self.work.budget is None else 0.0
        prices = Prices(penalty * self.direction, self.work.cost.even_prices())
        return prices, reduced_costs(self.switches, self.work.cost, prices)

    def _certify(self, reduced: Floats, safe: Prices, safe_reduced: Floats) -> float:
        """Bound with the current prices, shrunk toward `safe` by whichever share serves best.

        A tiny negative reduced cost on a group of thousands of moves ruins a bound. Shrinking
        removes it at a far smaller loss.
        """
        switches, work = self.switches, self.work
        (near,) = np.nonzero((reduced < 0) | (safe_reduced < 0))
        own, other, group = reduced[near], safe_reduced[near], switches.group[near]
        here, there = (fixed_part(switches, work.cost, p) for p in (work.prices, safe))
        best, best_share = -np.inf, 0.0
        for share in SHRINKS:
            total = here + share * (there - here)
            total += best_gain(group, switches.group_count, own + share * (other - own))
            if total <= best:
                break
            best, best_share = total, share
        prices = work.prices.toward(safe, best_share)
        # M·I ≥ prices·net holds for any M of at least the largest price.
        penalty = np.abs(prices.cell).max(initial=0)
        bound = (best - penalty * self.goal.imbalance) / self.scale
        if bound > self.certificate.bound:
            self.certificate = Certificate(bound, prices, work.cost, self.scale)
        return bound

    def _raise_penalty(self) -> None:
        work = self.work
        work.prices = Prices(work.prices.cell + 3 * work.penalty * self.direction, work.prices.row)
        work.penalty *= 4
        if self.firmness:
            self._set_limit_penalty(self.firmness * work.penalty)

    def _raise_limit_penalty(self, burden: Floats) -> bool:
        """Make limits dearer if the fractional plan breaks one, and say whether that happened."""
        goal, schedulers = self.goal, self.switches.schedulers
        if not goal.limits or self.limit_penalty >= LARGEST_PENALTY / 16:
            return False
        unlimited = burden_cost(goal, schedulers, self.scale, 0.0)
        overrun = (self.work.cost.value(burden) - unlimited.value(burden)) / self.limit_penalty
        if overrun < 0.3 + 2e-4 * burden.sum():
            return False
        self._set_limit_penalty(4 * self.limit_penalty)
        return True

    def _set_limit_penalty(self, penalty: float) -> None:
        self.limit_penalty = penalty
        self.work.cost = burden_cost(self.goal, self.switches.schedulers, self.scale, penalty)


def _scale(switches: Switches, goal: Goal) -> float:
    """The factor that makes a typical switch cost about 1, as the step sizes assume."""
    if goal.objective is None:
        return 1.0
    form, schedulers = goal.objective.form, switches.schedulers
    even = form.value(np.ones(schedulers)) / schedulers
    alone = form.value(np.eye(schedulers)[0])
    return 1 / (max(even, alone / 8) or 1.0)
