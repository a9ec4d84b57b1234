"""The linear relaxation of a goal that minimises or limits empty miles."""

import math
from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.roads import CellRuns
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import ANY_IMBALANCE, Goal
from fairsub_pyomo.pricing.bound import Prices, reduced_costs
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.rounds import Round
from fairsub_pyomo.pricing.run_set import RunSet
from fairsub_pyomo.pricing.tuning import MILES, PENALTY, ROUND
from fairsub_pyomo.pricing.working_set import WorkingSet


class MilesRelaxation(Relaxation):
    """Adds λ·miles to what is minimised. Under a limit on miles, λ is steered until they meet it.

    `base` holds potentials that bound the miles alone, at `least`. They are to λ what `direction`
    is to M.
    """

    work: RunSet
    master = RunSet

    def __init__(
        self,
        switches: Switches,
        goal: Goal,
        direction: Floats,
        rng: np.random.Generator,
        warm: WorkingSet | None,
        base: Floats,
        least: float,
    ) -> None:
        super().__init__(switches, goal, direction, rng, warm)
        work, roads = self.work, switches.needed_roads
        if goal.imbalance >= ANY_IMBALANCE:
            work.penalty, work.prices = 0.0, replace(work.prices, cell=np.zeros(len(base)))
        price = (MILES.first_price if goal.objective else PENALTY.first) / roads.typical
        if isinstance(warm, RunSet):
            work.start_runs(base, warm.runs, warm.pool)
            work.prices = replace(
                work.prices, potential=warm.prices.potential, mile=warm.prices.mile
            )
        else:
            work.start_runs(base, CellRuns.joined(), CellRuns.joined())
            work.prices = replace(work.prices, potential=price * base, mile=price)
        if goal.objective is None:
            work.set_mile_price(max(price, work.prices.mile))
            self.scale = work.prices.mile
        else:
            work.steering = (goal.miles_held, least, MILES.most_price / roads.typical)
        work.primal_weight_range = MILES.primal_weights
        self._accurate = False

    @property
    def excess_miles(self) -> float:
        return self.work.current_miles() - self.goal.miles_held

    def follow(self, other: Relaxation) -> None:
        steering = self.work.steering
        super().follow(other)
        self.work.steering = steering

    def certify(self, direction: Floats) -> None:
        """Bound with the potentials of `base` alone."""
        work = self.work
        none = np.zeros(len(direction))
        prices = Prices(
            none, 0 * work.prices.row, 0.0, work.prices.mile * work.base, work.prices.mile
        )
        reduced = reduced_costs(self.switches, work.cost, prices)
        self._certify_at(prices, reduced, prices, reduced)

    @property
    def _most_rounds(self) -> int:
        """On a tiny network λ jumps about its aim, and the solver closes any gap at once."""
        size = len(self.switches) + len(self.switches.net)
        return MILES.fewest_rounds + size // MILES.size_per_round

    def _safe(self) -> tuple[Prices, Floats]:
        work = self.work
        penalty = work.penalty if work.budget is None else 0.0
        cell, mile = penalty * self.direction, work.prices.mile
        prices = Prices(cell, work.cost.even_prices(), 0.0, mile * work.base, mile)
        return prices, reduced_costs(self.switches, work.cost, prices)

    def _certify(self, reduced: Floats, safe: Prices, safe_reduced: Floats) -> float:
        """Pricing every run is slow, so it waits until the master is nearly solved."""
        work, roads = self.work, self.switches.needed_roads
        if not len(work.pool):
            work.pool = roads.cheapest(work.base, MILES.first_runs)
            work.runs = roads.route(work.net)
        if not self._accurate and self.certificate.bound > -math.inf:
            return -math.inf
        prices, mile = replace(work.prices, potential=work.price_all_runs()), work.prices.mile
        if safe.mile != mile:
            safe, safe_reduced = self._safe()
        reduced = reduced_costs(self.switches, work.cost, prices)
        return self._certify_at(prices, reduced, safe, safe_reduced)

    def _certify_polished(self, reduced: Floats, safe: Prices, safe_reduced: Floats) -> float:
        """The error is in the potentials, which polishing leaves as they are."""
        return -math.inf

    def _measure(self, bound: float, tolerance: float) -> Round:
        work, plain = self.work, super()._measure(bound, tolerance)
        value = plain.value + work.prices.mile * self.excess_miles / self.scale
        residual = plain.residual + np.abs(work.unrestored()).sum()
        self._accurate = residual < ROUND.residual * work.lot + MILES.accurate * work.amount.sum()
        allowed = MILES.gap_share * tolerance * max(abs(value), 1)
        return replace(
            plain, value=value, allowed_gap=allowed, residual=MILES.residual_share * residual
        )

    def _converged(self, latest: Round) -> bool:
        return super()._converged(latest) and self._on_course()

    def _on_course(self) -> bool:
        """Whether the miles are as near their limit as λ can or need bring them."""
        if self.work.steering is None:
            return True
        (aim, least, highest), work = self.work.steering, self.work
        near = max(MILES.near * (aim - least), MILES.least_room * work.roads.typical)
        if self.excess_miles > near:
            return work.prices.mile >= highest
        return (
            self.excess_miles >= -near
            or work.prices.mile * work.roads.longest <= MILES.least_price * 1.01
        )

    def _generate_columns(self, reduced: Floats, stretch: int) -> None:
        if self._accurate and not self._on_course():
            self.work.steer()
            reduced = self.work.reduced_costs()
        # λ is steered between the runs of PDHG, so those stay short.
        super()._generate_columns(reduced, 1)
