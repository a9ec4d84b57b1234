"""The relaxation of the least reluctance, among plans as good as one in hand."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.choice import look_up
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.goal import Goal, Standing
from fairsub_pyomo.pricing.bound import Prices
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.tuning import PENALTY
from fairsub_pyomo.pricing.working_set import WorkingSet

RELUCTANCE = "reluctance"
"""The kind of burden that says how unwelcome a change is."""

SPREAD = 0.2
"""The standard deviation to which reluctance is scaled, to suit the steps of a dive."""
LEAST_SPREAD = 0.05
"""As a share of its mean. Scaled up any further, reluctance would outweigh the imbalance."""
FIRMEST = 32.0
"""On that scale, `solve` doubles what a change costs up to this."""
FIRST_ROUNDS, LATER_ROUNDS = 6, 4
MARGIN = 1e-3
"""The share of the burden that is left for rounding, or half of what there is to spare."""


class LeastReluctance:
    """Leans on the prices of `root`, the relaxation that the plan in hand was found for.

    By itself, the price of a limit on the total would take very long to reach all cells.
    `switches` are those of `root` that are `near`, and `held` is the plan's standing.
    """

    def __init__(
        self,
        switches: Switches,
        goal: Goal,
        held: Standing,
        root: Relaxation,
        near: Ints,
        firmness: float,
    ) -> None:
        self.root, self.held, self.firmness, old = root, held, 0.0, root.work
        self.first_firmness = firmness
        reluctance = switches.burdens[RELUCTANCE]
        scale = SPREAD / max(float(reluctance.std()), LEAST_SPREAD * reluctance.mean(), 1e-6)
        simple = tuple(limit for limit in goal.limits if limit.measure.form.simple)
        rows, penalty = replace(goal, limits=simple), FIRMEST * PENALTY.first
        cost = burden_cost(rows, switches.schedulers, scale, penalty)
        # A limit that is no short list of rows is kept by leaving every burden as it is.
        for kind in sorted({each.measure.burden_in for each in goal.limits if each not in simple}):
            cost = cost.pinned(kind, held.burdens[kind])
        for kind in old.cost.burden_kinds:
            cost = cost.charged(kind, np.zeros(switches.schedulers))
        prices = Prices(np.zeros(len(switches.net)), cost.even_prices())
        self.work = work = WorkingSet(switches, cost, 0.0, prices, old.rng)
        (index,) = np.nonzero(np.isin(near, old.index))
        work.set_amounts(index, look_up(old.index, old.amount, near[index]))
        if old.budget is not None:
            work.budget = goal.imbalance

    @property
    def value(self) -> float:
        work = self.work
        return float(work.switches.burdens[RELUCTANCE][work.index] @ work.amount)

    def solve(self, stopped: Callable[[], bool]) -> None:
        """Make changes dearer, until the fractional plan leaves room for rounding."""
        work, root = self.work, self.root
        kinds, marginal = root.work.cost.burden_kinds, root.marginal()
        held = marginal @ np.concatenate([self.held.burdens[kind] for kind in kinds])
        spare = max(held - marginal @ root.work.current_burden(), 0)
        aim = held - min(MARGIN * abs(held), spare / 2)
        while self.firmness < FIRMEST:
            self.stiffen(stopped)
            totals = [work.switches.totals(kind, work.index, work.amount) for kind in kinds]
            if marginal @ np.concatenate(totals) <= aim:
                break

    def stiffen(self, stopped: Callable[[], bool]) -> None:
        """Double the firmness, and solve again."""
        work, old, times = self.work, self.root.work, self.firmness or self.first_firmness
        by_kind = self.root.marginal().reshape(-1, work.switches.schedulers)
        for kind, each in zip(old.cost.burden_kinds, by_kind, strict=True):
            work.cost = work.cost.charged(kind, times * each)
        work.prices = work.prices.plus(replace(old.prices, row=0 * work.prices.row), times)
        work.penalty += times * old.penalty
        work.reprice(LATER_ROUNDS if self.firmness else FIRST_ROUNDS, stopped, adapt=True)
        self.firmness += times
