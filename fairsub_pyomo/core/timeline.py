"""The stock of every unit at every node through the week.

A cell is a (node, unit) pair, numbered as in `balance`. Its level at an instant is its arrivals
less its departures up to and including that instant, so a unit can leave as it arrives.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import cycle

import numpy as np

from fairsub_pyomo.core.balance import carried
from fairsub_pyomo.core.batches import batches
from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.core.per_cell import PerCell
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.steps import Steps

Times = tuple[Ints, Ints]
"""When moves leave, and when their equipment is ready again."""

_NEVER = np.iinfo(np.int64).max
_FEW_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Timeline:
    """When each row of the moves takes its equipment and gives it back, and the opening stock."""

    network: Network
    departure: Ints
    """In seconds from `start`."""
    ready: Ints
    """The arrival plus the turnaround, likewise."""
    start: int
    """In seconds since 1970, or since midnight of day 0 if the times are not `dated`."""
    dated: bool = True
    given: PerCell | None = None
    """The units that a stock table puts on site at the start."""

    @cached_property
    def span(self) -> int:
        return int(self.ready.max(initial=0)) + 1

    @cached_property
    def planned(self) -> Steps:
        network, size = self.network, len(self.departure)
        events = (
            self._events(
                at, network.equipment[at], network.count[at], (self.departure[at], self.ready[at])
            )
            for at in batches(size)
        )
        held = network.fleet.composites.quantity if network.fleet.composites else np.ones((1, 1))
        terms = 2 * int(np.count_nonzero(held, axis=1).max(initial=1))
        most = int(network.count.max(initial=0)) * int(held.max())
        return Steps.of_many(events, terms * size, network.cell_count * self.span, most, self.span)

    @property
    def planned_need(self) -> PerCell:
        """The opening stock that the planned schedule needs."""
        return self.planned.need

    @cached_property
    def opening(self) -> PerCell:
        """It is never below the planned need, so changing nothing is always valid."""
        need = self.planned_need
        return need if self.given is None else need + self.given.beyond(need)

    def effects(self, plan: Plan, times: Times | None = None) -> tuple[Ints, Ints, Ints]:
        """The events that a plan adds: for each its entry, its key, and the units that it gives.

        `times` stands in for those of the entries' rows.
        """
        row, count = plan.row, plan.count.astype(np.int64)
        times = times or (self.departure[row], self.ready[row])
        old = self._events(row, self.network.equipment[row], -count, times)
        new = self._events(row, plan.equipment, count, times)
        key, amount = (np.concatenate(pair) for pair in zip(old, new, strict=True))
        return np.resize(np.arange(len(row), dtype=np.int32), len(key)), key, amount

    def after(self, plan: Plan, cells: Ints | None = None) -> Steps:
        """The levels with the plan carried out, for these cells or else those that it touches."""
        _, key, amount = self.effects(plan)
        cells = np.unique(key // self.span) if cells is None else cells
        own, planned = np.isin(key // self.span, cells), self.planned.events_in(cells)
        return Steps.of(
            np.append(planned[0], key[own]), np.append(planned[1], amount[own]), self.span
        )

    def need(self, plan: Plan) -> PerCell:
        """The opening stock that the schedule needs with the plan carried out."""
        _, key, amount = self.effects(plan)
        cells = np.unique(key // self.span)
        # What the plan adds to the planned levels, from the very start of each cell.
        shift = Steps.of(np.append(key, cells * self.span), np.append(amount, 0 * cells), self.span)
        low = self.planned.lowest(shift.key, shift.stretches()) + shift.level
        need = Steps(shift.key, low, self.span).need.values
        return self.planned_need + PerCell(cells, need - self.planned_need[cells])

    def lows(self, deepest: int, keys: Ints) -> tuple[Ints, Ints]:
        """The last key at which each cell has 0, 1, ... up to `deepest` units, and those units.

        From any instant on, a cell's least planned stock is that at the next of these keys.
        Where most cells are not in use, only those that are, or that `keys` lie in, are listed.
        """
        planned, span = self.planned, self.span
        if self.network.cell_count <= _FEW_CELLS:
            cells = np.arange(self.network.cell_count)
        else:
            cells = np.union1d(planned.cells, keys // span)
        opening = self.opening[cells]
        stock = planned.level + np.repeat(self.opening[planned.cells], planned.sizes)
        (low,) = np.nonzero(stock <= deepest)
        # A stock lasts until the cell's next step. The opening stock lasts until its first.
        cell, following = planned.key[low] // span, np.append(planned.key, _NEVER)
        first = cells * span
        opens = np.minimum(following[np.searchsorted(planned.key, first)], first + span) - 1
        (opened,) = np.nonzero((opening <= deepest) & (opens >= first))
        key = np.append(np.minimum(following[low + 1], (cell + 1) * span) - 1, opens[opened])
        order = np.argsort(key, kind="stable")
        key, stock = key[order], np.append(stock[low], opening[opened])[order]
        lifted = stock + key // span * (deepest + 1)
        later = np.append(np.minimum.accumulate(lifted[::-1])[::-1][1:], _NEVER)
        last = lifted < later[: len(lifted)]
        return key[last], stock[last]

    def harmless(self, row: Ints, equipment: Ints) -> Bools:
        """Whether each change takes only from cells that are never empty from then on."""
        change, key, amount = self.effects(Plan.one_each(row, equipment))
        empty = self.lows(0, key)[0]
        empty_until = PerCell(empty // self.span, empty + 1)
        safe = np.ones(len(row), bool)
        safe[change[(amount < 0) & (key < empty_until[key // self.span])]] = False
        return safe

    def _events(
        self, rows: Ints | slice, equipment: Ints, count: Ints, times: Times
    ) -> tuple[Ints, Ints]:
        """The keys and amounts of these moves' arrivals and departures, a term at a time."""
        instants = cycle(times[::-1])
        keys, amounts = [], []
        for cells, amount in carried(self.network, rows, equipment, count):
            keys.append(cells * self.span + next(instants))
            amounts.append(amount)
        return np.concatenate(keys), np.concatenate(amounts)
