"""The restricted master with empty runs: every cell must be restored, and miles have a price."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from fairsub_pyomo.candidates.roads import CellRuns
from fairsub_pyomo.candidates.selection import best_per_cell
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.pricing.pdhg import Saddle
from fairsub_pyomo.pricing.tuning import COLUMNS, MILES, PENALTY, ROUND
from fairsub_pyomo.pricing.working_set import IN_USE, WorkingSet


class RunSet(WorkingSet):
    """Adds λ·miles to the cost, over fractional `runs`, where λ is `prices.mile`.

    The cells' potentials are λ·`base` plus a correction. PDHG sees only the correction, and runs
    at their reduced cost under `base`, so its numbers stay near 1 however long the runs are.
    """

    def start_runs(self, base: Floats, runs: CellRuns, pool: CellRuns) -> None:
        """`pool` has the runs to price when there is no time to price them all."""
        self.roads = self.switches.needed_roads
        self.base, self.runs, self.pool = base, runs, pool
        self.reach = np.full(len(base), MILES.first_reach)
        """How far each potential may move in a round. A cell that lacks runs would drift away."""
        self.steering: tuple[float, float, float] | None = None
        """The miles that λ is steered toward, a bound on all miles, and the highest λ."""

    @property
    def dearest_unit(self) -> float:
        return max(self.penalty, PENALTY.first, self.prices.mile * self.roads.longest)

    def unrestored(self) -> Floats:
        """Per cell, what the fractional runs leave of its net flow."""
        return self.current_net() + self.runs.net(len(self.net))

    def current_miles(self) -> float:
        """With what is unrestored counted at its potential, which makes the figure steadier."""
        missing = np.sum(self.prices.potential * self.unrestored()) / self.prices.mile
        return float(self.roads.length(self.runs) @ self.runs.units + missing)

    def set_mile_price(self, price: float) -> None:
        potential = self.prices.potential + (price - self.prices.mile) * self.base
        self.prices = replace(self.prices, potential=potential, mile=price)

    def steer(self) -> None:
        """Raise λ if the fractional plan has more miles than its aim, and lower it if fewer."""
        if self.steering is not None:
            aim, least, highest = self.steering
            tiny = MILES.least_room * self.roads.typical
            ratio = max(self.current_miles() - least, tiny) / max(aim - least, tiny)
            factor = np.clip(ratio**MILES.steering, 1 / MILES.steepest, MILES.steepest)
            lowest = MILES.least_price / self.roads.longest if self.roads.longest else highest
            self.set_mile_price(
                float(np.clip(self.prices.mile * factor, min(lowest, highest), highest))
            )

    def price_all_runs(self) -> Floats:
        """Add those that gain to the pool. Returns the potentials, lowered until none does."""
        mile, potential = self.prices.mile, np.asarray(self.prices.potential)
        lowered, holder = self.roads.within_distances(potential / mile)
        (undercut,) = np.nonzero(mile * lowered < potential - MILES.least_gain)
        self.pool = CellRuns.joined(self.pool, CellRuns.unused(undercut, holder[undercut]))
        return mile * lowered

    def leave_margin(self) -> None:
        """Aim a little lower, as rounding will add miles that no later round can take back."""
        if self.steering is not None:
            aim, least, highest = self.steering
            margin = (1 + MILES.margin * self.amount.sum()) / self.prices.mile
            self.steering = aim - margin, least, min(highest, MILES.dive_rise * self.prices.mile)

    def fix(self, slot: Ints, amount: Floats) -> None:
        self.steer()
        super().fix(slot, amount)

    def iterate(self, steps: int, restarts: int = 1, adapt: bool = True) -> None:
        """A tiny master converges sooner."""
        enough = ROUND.fewest_steps + len(self.index) + len(self.runs)
        super().iterate(min(steps, enough), restarts, adapt)

    def refresh(self, reduced: Floats, slack: float) -> None:
        super().refresh(reduced, slack)
        own = self.runs.only((self.runs.units > IN_USE) | (self._reduced(self.runs) < slack))
        gain = self._reduced(self.pool)
        new = self.pool.only(gain < -COLUMNS.least_gain)
        best = best_per_cell(self._effect(new), gain[gain < -COLUMNS.least_gain])
        self.runs = CellRuns.joined(own, new.only(best))
        self.roads.likely = replace(self.runs, units=np.zeros(len(self.runs)))

    def _reduced(self, runs: CellRuns) -> Floats:
        potential = np.asarray(self.prices.potential)
        ahead = potential[runs.sink] - potential[runs.source]
        return self.prices.mile * self.roads.length(runs) + ahead

    def _effect(self, runs: CellRuns) -> csr_array:
        ends = np.column_stack([runs.source, runs.sink]).ravel().astype(np.int32)
        starts = np.arange(0, len(ends) + 1, 2, dtype=np.int32)
        return csr_array(
            (np.tile([-1.0, 1.0], len(runs)), ends, starts), (len(runs), len(self.net))
        )

    def _pose(self) -> tuple[Saddle, Floats, Floats]:
        """The runs are further columns, and the cells' restoration further rows after the boxed."""
        saddle, x, y = super()._pose()
        runs, boxed, price = self.runs, len(saddle.low), self.prices.mile
        effect, legs = self.switches.effect[self.index], self._effect(runs)
        above = hstack([saddle.columns[:, :boxed], effect, saddle.columns[:, boxed:]], format="csr")
        below = csr_array(
            (legs.data, legs.indices + boxed, legs.indptr), (len(runs), above.shape[1])
        )
        correction, none = self.prices.potential - price * self.base, np.zeros(len(runs))
        charge = np.append(effect @ self.base, self.roads.length(runs) + legs @ self.base)
        saddle = replace(
            saddle,
            columns=vstack([above, below], format="csr"),
            constant=np.insert(saddle.constant, boxed, self.net),
            upper=np.append(saddle.upper, none + np.inf),
            low=np.append(saddle.low, correction - self.reach),
            high=np.append(saddle.high, correction + self.reach),
            anchor=None if saddle.anchor is None else np.append(saddle.anchor, none),
            friction=np.append(np.full(len(x), self.friction), none) if self.friction else 0.0,
            charge=price * charge,
            stride=np.append(saddle.stride, none + self.lot),
        )
        self._boxed = boxed
        return saddle, np.append(x, runs.units), np.insert(y, boxed, correction)

    def _take(self, x: Floats, y: Floats) -> None:
        own = slice(self._boxed, self._boxed + len(self.net))
        potential = y[own] + self.prices.mile * self.base
        stopped = np.abs(potential - self.prices.potential) > MILES.at_reach * self.reach
        self.reach = np.where(stopped, MILES.reach_growth * self.reach, MILES.first_reach)
        self.runs = replace(self.runs, units=x[len(self.index) :])
        super()._take(x[: len(self.index)], np.delete(y, own))
        self.prices = replace(self.prices, potential=potential)
