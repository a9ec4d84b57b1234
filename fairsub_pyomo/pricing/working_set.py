"""The restricted master of column generation: the relaxation on a small set of switches."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array, hstack

from fairsub_pyomo.candidates.choice import Choice, look_up
from fairsub_pyomo.candidates.selection import best_per_cell
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.pricing.bound import Prices, already_borne, reduced_costs
from fairsub_pyomo.pricing.burden_cost import BurdenCost
from fairsub_pyomo.pricing.pdhg import Pdhg, Saddle
from fairsub_pyomo.pricing.tuning import COLUMNS, LOTS, PDHG, PENALTY, ROUND

IN_USE = COLUMNS.in_use


class WorkingSet:
    """min cost(B) + penalty·I over fractional amounts of the switches in `index`.

    `iterate` improves the amounts and their duals, `prices`. `refresh` exchanges the columns.

    `net`, `room`, `burden` and `left` describe the network after the switches fixed so far. With
    a `budget`, the imbalance is held to that instead, and `penalty` follows as its price.
    """

    def __init__(
        self,
        switches: Switches,
        cost: BurdenCost,
        penalty: float,
        prices: Prices,
        rng: np.random.Generator,
    ) -> None:
        self.switches, self.cost, self.penalty = switches, cost, penalty
        self.prices, self.rng = prices, rng
        self.index: Ints = np.zeros(0, np.int64)
        self.amount: Floats = np.zeros(0)
        self.net = switches.net.copy()
        self.room = switches.group_count.astype(float)
        self.burden = already_borne(switches, cost)
        self.left = switches.rows.most
        self.watched: Ints = np.zeros(0, np.int64)
        """The rows of rules that the master holds. They join as they are broken."""
        self.group_price = np.zeros(len(self.room))
        """The dual of each group's row, or 0 where it has none."""
        self.lot = first_lot(switches)
        """The number of changes that steps and tolerances treat as one. It comes down to 1."""
        self.primal_weight = 1.0
        self.primal_weight_range = (PDHG.least_weight, PDHG.most_weight)
        self.anchor: Choice | None = None
        self.friction = 0.0
        """What each change away from `anchor`, or else from a whole amount, costs extra."""
        self.budget: float | None = None
        self.banned: Bools | None = None
        """Switches that may not be in the set."""

    def copy(self) -> Self:
        twin = copy(self)
        for name in ("amount", "net", "room", "burden", "group_price"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    @property
    def dearest_unit(self) -> float:
        """The most that one unit in one cell can be worth."""
        return max(self.penalty, PENALTY.first)

    def reduced_costs(self) -> Floats:
        return reduced_costs(self.switches, self.cost, self.prices)

    def current_net(self) -> Floats:
        return self.net + self.switches.effect[self.index].T @ self.amount

    def current_burden(self) -> Floats:
        return self.burden + self._burden(self.index).T @ self.amount

    def current_slack(self) -> Floats:
        """What the fractional plan leaves of each row of a rule."""
        rows = self.switches.rows
        return self.left - rows.most + rows.slack(self.index, self.amount)

    def lots(self, amounts: Floats) -> float:
        """The sum of these, counting each only as far as its error grows with it."""
        return float(np.minimum(amounts, LOTS.counted * self.lot).sum())

    def refine(self) -> None:
        """Go on with a smaller lot."""
        self.lot = max(self.lot / LOTS.shrink, 1.0)

    def set_amounts(self, index: Ints, amount: Floats) -> None:
        self.index, self.amount = index, amount

    def fix(self, slot: Ints, amount: Floats) -> None:
        """Commit to `amount` of the switches `index[slot]`, as a dive does."""
        index = self.index[slot]
        self.net += self.switches.effect[index].T @ amount
        np.subtract.at(self.room, self.switches.group[index], amount)
        self.burden += self._burden(index).T @ amount
        self.left = self.left - self.switches.rows.most + self.switches.rows.slack(index, amount)
        self.amount[slot] = np.maximum(self.amount[slot] - amount, 0)

    def refresh(self, reduced: Floats, slack: float) -> None:
        """Drop the unused switches dearer than `slack`, and admit the best new ones per cell."""
        kept = self._staying(reduced, slack)
        new = self._entering(reduced)
        self.switches.offered[new] = True
        merged = np.sort(np.concatenate([kept, new]))
        self.set_amounts(merged, look_up(self.index, self.amount, merged))

    def iterate(self, steps: int, restarts: int = 1, adapt: bool = True) -> None:
        """Run PDHG `restarts` times from where it was, and `adapt` the primal weight after each."""
        saddle, x, y = self._pose()
        method = Pdhg(saddle)
        for _ in range(restarts):
            next_x, next_y = method.run(x, y, self.primal_weight, steps)
            if adapt:
                self._adapt_primal_weight(*method.distances(next_x - x, next_y - y))
            x, y = next_x, next_y
        self._take(x, y)

    def reprice(
        self, rounds: int, stopped: Callable[[], bool] = lambda: False, adapt: bool = False
    ) -> None:
        """Exchange the columns and iterate, in turns, with no bound to prove."""
        for _ in range(rounds):
            if not stopped():
                self.refresh(self.reduced_costs(), ROUND.slack)
                self.iterate(ROUND.steps, ROUND.restarts, adapt)

    def _pose(self) -> tuple[Saddle, Floats, Floats]:
        """The master, and the amounts and duals that PDHG starts from."""
        rule = self._generate_rows()
        saddle, cells, groups = self._saddle()
        self._posed = cells, groups
        y = np.concatenate(
            [self.prices.cell[cells], self.group_price[groups], rule, self.prices.row]
        )
        return saddle, np.minimum(self.amount, saddle.upper), y

    def _take(self, x: Floats, y: Floats) -> None:
        cells, groups = self._posed
        ends = np.cumsum([len(cells), len(groups), len(self.watched)])
        cell_price, group_price, rule_price, row_price = np.split(y, ends)
        cell, rule = self.prices.cell.copy(), np.zeros(len(self.left))
        if self.budget is not None:
            self.penalty = max(float(np.abs(cell_price).max(initial=0)), 1e-9)
        cell[cells], rule[self.watched] = (
            np.clip(cell_price, -self.penalty, self.penalty),
            rule_price,
        )
        self.amount = x
        self.prices = replace(self.prices, cell=cell, row=self.cost.project(row_price), rule=rule)
        self.group_price[:] = 0
        self.group_price[groups] = group_price

    def _generate_rows(self) -> Floats:
        """Watch the rules' rows that are priced, tight or newly broken, and return their prices."""
        if not len(self.left):
            return np.zeros(0)
        slack, price = self.current_slack(), np.broadcast_to(self.prices.rule, len(self.left))
        watch = price > 0
        watch[self.watched[slack[self.watched] < COLUMNS.row_slack * self.lot]] = True
        watch[self.switches.rows.worst(slack, -IN_USE)] = True
        self.watched = np.flatnonzero(watch)
        return price[self.watched]

    def _staying(self, reduced: Floats, slack: float) -> Ints:
        """The switches of the set that are in use or nearly worth using, and still allowed."""
        index, group = self.index, self.switches.group[self.index]
        keep, regret = self.amount > IN_USE, reduced[index] + self.group_price[group]
        if self.anchor is None:
            regret += self.friction
        else:
            keep |= self.anchor.at(index) > 0
        (spare,) = np.nonzero(~keep & (regret < slack))
        if len(spare) > COLUMNS.spare_per_used * keep.sum() + COLUMNS.spare:
            score = regret[spare] + COLUMNS.spare_jitter * slack * self.rng.random(len(spare))
            spare = spare[best_per_cell(self.switches.effect[index[spare]], score)]
        keep[spare] = True
        keep &= self.room[group] > 0
        if self.banned is not None:
            keep &= ~self.banned[index]
        return index[keep]

    def _entering(self, reduced: Floats) -> Ints:
        """At each cell, the switch that most undercuts both zero and its group's columns."""
        switches, group = self.switches, self.switches.group
        best = np.zeros(len(self.room))
        np.minimum.at(best, group[self.index], reduced[self.index])
        (new,) = np.nonzero(reduced < -COLUMNS.least_gain - self.friction)
        if self.banned is not None:
            new = new[~self.banned[new]]
        gain = reduced[new] - best[group[new]]
        wanted = (gain < -COLUMNS.least_gain) & (self.room[group[new]] > 0)
        new, gain = new[wanted], gain[wanted]
        # Pruned switches get their turn once the others have next to nothing left to give.
        offered = switches.offered[new]
        if gain[offered].sum() < COLUMNS.pruned_turn * gain[~offered].sum():
            new, gain = new[offered], gain[offered]
        chains = switches.coarse is not None and self.cost.burden_kinds
        passes = COLUMNS.composite_passes if chains else 1
        score = gain * (1 + COLUMNS.gain_jitter * self.rng.random(len(gain)))
        effect = switches.effect[new]
        if switches.coarse is not None:
            # The steepest edge, or else switches that move many units would take every place.
            squares = csr_array((effect.data**2, effect.indices, effect.indptr), effect.shape)
            score /= np.sqrt(np.maximum(squares @ np.ones(effect.shape[1]), 1))
        return new[best_per_cell(effect, score, passes)]

    def _adapt_primal_weight(self, primal: float, dual: float) -> None:
        """Move it toward the ratio of the distances that prices and amounts went, as PDLP does."""
        if min(primal, dual) > PDHG.least_distance:
            share = PDHG.weight_smoothing
            weight = self.primal_weight ** (1 - share) * (dual / primal) ** share
            self.primal_weight = float(np.clip(weight, *self.primal_weight_range))

    def _saddle(self) -> tuple[Saddle, Ints, Ints]:
        """The master in the form that PDHG takes, and the cells and groups that have a row."""
        effect, group = self.switches.effect[self.index], self.switches.group[self.index]
        live = (self.net != 0) & (self.prices.cell != self.penalty * np.sign(self.net))
        live[effect.indices] = True
        live |= self.budget is not None
        if not self.penalty:  # The imbalance does not count.
            live[:], effect = False, csr_array(effect.shape)
        (cells,) = np.nonzero(live)
        renumbered = (np.cumsum(live, dtype=np.int32) - 1)[effect.indices]
        cell_part = csr_array((effect.data, renumbered, effect.indptr), (len(group), len(cells)))

        # A group needs a row only while several of its switches could soon fill it.
        present, slot, members = np.unique(group, return_inverse=True, return_counts=True)
        used = np.bincount(slot, self.amount, len(present))
        soon = COLUMNS.crowding * used + COLUMNS.crowding_margin * self.lot
        crowded = (members > 1) & (self.room[present] < soon)
        groups, member = present[crowded], crowded[slot]
        group_part = _one_per_row(member, (np.cumsum(crowded) - 1)[slot], 1.0, len(groups))

        limit = np.full(len(cells), self.penalty if self.budget is None else PENALTY.largest)
        rows, watched = self.switches.rows, self.watched
        parts = [
            cell_part,
            group_part,
            rows.spelt_out(self.index, watched),
            self._burden(self.index),
        ]
        # A dive can fix a row beyond repair, whose price would then rise for ever.
        dearest = self.switches.series_worth[rows.series[watched]] * self.dearest_unit
        saddle = Saddle(
            columns=hstack(parts, format="csr"),
            constant=np.concatenate(
                [self.net[cells], -self.room[groups], -self.left[watched], self.burden]
            ),
            upper=self.room[group],
            low=np.concatenate([-limit, np.zeros(len(groups) + len(watched))]),
            high=np.concatenate([limit, np.full(len(groups), np.inf), dearest]),
            cost=self.cost,
            anchor=None if self.anchor is None else self.anchor.at(self.index).astype(float),
            friction=self.friction,
            budget=None if self.budget is None else (len(cells), self.budget),
            stride=np.clip(self.room[group], 1, self.lot),
        )
        return saddle, cells, groups

    def _burden(self, index: Ints) -> csr_array:
        """A row per switch: what it adds to the burdens B."""
        switches, every = self.switches, np.ones(len(index), bool)
        parts = [
            _one_per_row(every, switches.scheduler[index], values[index], switches.schedulers)
            for values in map(switches.burdens.__getitem__, self.cost.burden_kinds)
        ]
        return hstack(parts, format="csr") if parts else csr_array((len(index), 0))


def first_lot(switches: Switches) -> float:
    """A lot to suit the cells that have most to mend. It is 1 unless counts are large."""
    to_mend = np.abs(switches.net) - switches.sign * switches.net
    typical = to_mend @ to_mend / max(to_mend.sum(), 1)
    lot = min(typical, switches.group_count.max(initial=0)) / LOTS.per_cell
    return float(lot) if lot >= LOTS.least else 1.0


def _one_per_row(present: Bools, column: Ints, value: Floats | float, width: int) -> csr_array:
    starts = np.concatenate([[0], np.cumsum(present)]).astype(np.int32)
    values = np.broadcast_to(value, len(present))[present]
    return csr_array((values, column[present].astype(np.int32), starts), (len(present), width))
