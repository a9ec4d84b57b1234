"""The linear relaxation, solved on a small set of switches that pricing keeps up to date."""

from copy import copy
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack

from fairsub_pyomo.candidates.choice import Choice, look_up
from fairsub_pyomo.candidates.selection import best_per_cell
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.pricing.bound import Prices, reduced_costs
from fairsub_pyomo.pricing.burden_cost import BurdenCost
from fairsub_pyomo.pricing.pdhg import Pdhg, Saddle

IN_USE = 1e-3
TURN = 0.02
LARGEST_PENALTY = 2048.0
BALANCE_RANGE = (0.3, 30.0)


class WorkingSet:
    """min cost(B) + penalty·I over fractional amounts of the switches in `index`.

    `net`, `room` and `burden` describe the network after the switches fixed so far. With a
    `budget`, the imbalance is held to that instead, and `penalty` follows as its price.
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
        self.burden = np.zeros(len(cost.slope))
        self.group_price = np.zeros(len(self.room))
        self.primal_weight, self.primal_weight_range = 1.0, BALANCE_RANGE
        self.anchor, self.friction = Choice.empty(), 0.0
        self.budget: float | None = None
        self.banned: Bools | None = None
        """Switches that may not be in the set."""

    def copy(self) -> "WorkingSet":
        twin = copy(self)
        for name in ("amount", "net", "room", "burden", "group_price"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    def reduced_costs(self) -> Floats:
        return reduced_costs(self.switches, self.cost, self.prices)

    def current_net(self) -> Floats:
        return self.net + self.switches.effect[self.index].T @ self.amount

    def current_burden(self) -> Floats:
        return self.burden + self._burden(self.index).T @ self.amount

    def charge(self, kind: str, price: float) -> None:
        """Add a price per unit of a kind of burden that the cost does not have yet."""
        extra = np.full(self.switches.schedulers, price)
        rows = hstack(
            [self.cost.rows, csr_array((len(self.cost.offset), len(extra)))], format="csr"
        )
        kinds, slope = [*self.cost.burden_kinds, kind], np.append(self.cost.slope, extra)
        self.cost = replace(self.cost, burden_kinds=kinds, slope=slope, rows=rows)
        self.burden = np.append(self.burden, 0 * extra)

    def set_amounts(self, index: Ints, amount: Floats) -> None:
        self.index, self.amount = index, amount

    def fix(self, slot: Ints, amount: Floats) -> None:
        """Take these amounts of the switches at these places of the set for granted."""
        index = self.index[slot]
        self.net += self.switches.effect[index].T @ amount
        np.subtract.at(self.room, self.switches.group[index], amount)
        self.burden += self._burden(index).T @ amount
        self.amount[slot] = np.maximum(self.amount[slot] - amount, 0)

    def refresh(self, reduced: Floats, slack: float) -> None:
        """Drop the unused switches dearer than `slack`, and admit the best new ones per cell."""
        group = self.switches.group
        index, own = self.index, reduced[self.index]
        keep = (self.amount > IN_USE) | (self.anchor.at(index) > 0)
        regret = own + self.group_price[group[index]]
        (spare,) = np.nonzero(~keep & (regret < slack))
        if len(spare) > 2 * keep.sum() + 1000:
            score = regret[spare] + 0.1 * slack * self.rng.random(len(spare))
            spare = spare[best_per_cell(self.switches.effect[index[spare]], score)]
        keep[spare] = True
        keep &= self.room[group[index]] > 0
        best = np.zeros(len(self.room))
        np.minimum.at(best, group[index], own)
        (new,) = np.nonzero(reduced < -1e-4 - self.friction)
        if self.banned is not None:
            keep &= ~self.banned[index]
            new = new[~self.banned[new]]
        gain = reduced[new] - best[group[new]]
        wanted = (gain < -1e-4) & (self.room[group[new]] > 0)
        new, gain = new[wanted], gain[wanted]
        # Pruned switches get their turn once the others have next to nothing left to give.
        offered = self.switches.offered[new]
        if gain[offered].sum() < TURN * gain[~offered].sum():
            new, gain = new[offered], gain[offered]
        # Composites let long runs of changes mend what plain types cannot, so admit more at once.
        passes = 2 if self.switches.coarse is not None and self.cost.burden_kinds else 1
        new = new[best_per_cell(self.switches.effect[new], self._shuffled(gain), passes)]
        self.switches.offered[new] = True
        merged = np.sort(np.concatenate([index[keep], new]))
        self.set_amounts(merged, look_up(index, self.amount, merged))

    def iterate(self, steps: int, restarts: int = 1, adapt: bool = True) -> None:
        saddle, cells, groups = self._saddle()
        method = Pdhg(saddle)
        x = np.minimum(self.amount, saddle.upper)
        y = np.concatenate([self.prices.cell[cells], self.group_price[groups], self.prices.row])
        for _ in range(restarts):
            next_x, next_y = method.run(x, y, self.primal_weight, steps)
            primal, dual = method.distances(next_x - x, next_y - y)
            if adapt and min(primal, dual) > 1e-6:
                balance = self.primal_weight**0.7 * (dual / primal) ** 0.3
                self.primal_weight = float(np.clip(balance, *self.primal_weight_range))
            x, y = next_x, next_y
        cell_price, group_price, row_price = np.split(y, [len(cells), len(cells) + len(groups)])
        cell = self.prices.cell.copy()
        if self.budget is not None:
            self.penalty = max(float(np.abs(cell_price).max(initial=0)), 1e-9)
        cell[cells] = np.clip(cell_price, -self.penalty, self.penalty)
        self.amount = x
        self.prices = Prices(cell, self.cost.project(row_price))
        self.group_price[:] = 0
        self.group_price[groups] = group_price

    def _saddle(self) -> tuple[Saddle, Ints, Ints]:
        effect, group = self.switches.effect[self.index], self.switches.group[self.index]
        live = (self.net != 0) & (self.prices.cell != self.penalty * np.sign(self.net))
        live[effect.indices] = True
        live |= self.budget is not None
        (cells,) = np.nonzero(live)
        renumbered = (np.cumsum(live, dtype=np.int32) - 1)[effect.indices]
        cell_part = csr_array((effect.data, renumbered, effect.indptr), (len(group), len(cells)))

        # A group needs a row only while several of its switches could soon fill it.
        present, slot, members = np.unique(group, return_inverse=True, return_counts=True)
        used = np.bincount(slot, self.amount, len(present))
        crowded = (members > 1) & (self.room[present] < 2 * used + 3)
        groups, member = present[crowded], crowded[slot]
        group_part = _one_per_row(member, (np.cumsum(crowded) - 1)[slot], 1.0, len(groups))

        limit = np.full(len(cells), self.penalty if self.budget is None else LARGEST_PENALTY)
        saddle = Saddle(
            columns=hstack([cell_part, group_part, self._burden(self.index)], format="csr"),
            constant=np.concatenate([self.net[cells], -self.room[groups], self.burden]),
            upper=self.room[group],
            low=np.concatenate([-limit, np.zeros(len(groups))]),
            high=np.concatenate([limit, np.full(len(groups), np.inf)]),
            cost=self.cost,
            anchor=self.anchor.at(self.index).astype(float),
            friction=self.friction,
            budget=None if self.budget is None else (len(cells), self.budget),
        )
        return saddle, cells, groups

    def _burden(self, index: Ints) -> csr_array:
        switches, every = self.switches, np.ones(len(index), bool)
        parts = [
            _one_per_row(every, switches.scheduler[index], values[index], switches.schedulers)
            for values in map(switches.burdens.__getitem__, self.cost.burden_kinds)
        ]
        return hstack(parts, format="csr") if parts else csr_array((len(index), 0))

    def _shuffled(self, gain: Floats) -> Floats:
        """Ties abound. Breaking them at random spreads the admitted switches over the network."""
        return gain * (1 + 0.05 * self.rng.random(len(gain)))


def _one_per_row(present: Bools, column: Ints, value: Floats | float, width: int) -> csr_array:
    starts = np.concatenate([[0], np.cumsum(present)]).astype(np.int32)
    values = np.broadcast_to(value, len(present))[present]
    return csr_array((values, column[present].astype(np.int32), starts), (len(present), width))
