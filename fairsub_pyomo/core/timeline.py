"""The stock of every unit at every node through the week.

A cell is a (node, unit) pair, numbered as in `balance`. Its level at an instant is its arrivals
less its departures up to and including that instant, so a unit can leave as it arrives.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import cycle

import numpy as np

from fairsub_pyomo.core.balance import carried
from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.steps import Steps

Times = tuple[Ints, Ints]
"""When moves leave, and when their equipment is ready again."""

_NEVER = np.iinfo(np.int64).max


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
    given: Ints | None = None
    """Per cell, the units that a stock table puts on site at the start."""

    @cached_property
    def span(self) -> int:
        return int(self.ready.max(initial=0)) + 1

    @cached_property
    def planned(self) -> Steps:
        network, times = self.network, (self.departure, self.ready)
        events = self._events(slice(None), network.equipment, network.count, times)
        return Steps.of(*events, self.span)

    @cached_property
    def planned_need(self) -> Ints:
        """Per cell, the opening stock that the planned schedule needs."""
        need = np.zeros(len(self.network.node_names) * len(self.network.unit_names), np.int64)
        need[self.planned.cells] = self.planned.need
        return need

    @cached_property
    def opening(self) -> Ints:
        """Per cell. It is never below the planned need, so changing nothing is always valid."""
        return self.planned_need if self.given is None else self.planned_need.clip(min=self.given)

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

    def after(self, plan: Plan) -> Steps:
        """The levels with the plan carried out, for the cells that it touches."""
        _, key, amount = self.effects(plan)
        planned, touched = self.planned, np.zeros(len(self.opening), bool)
        touched[key // self.span] = True
        steps = np.repeat(touched[planned.cells], planned.sizes)
        rise = np.diff(planned.level, prepend=0)
        rise[planned.starts] = planned.level[planned.starts]
        return Steps.of(
            np.append(planned.key[steps], key), np.append(rise[steps], amount), self.span
        )

    def need(self, plan: Plan) -> Ints:
        """Per cell, the opening stock that the schedule needs with the plan carried out."""
        need, steps = self.planned_need.copy(), self.after(plan)
        need[steps.cells] = steps.need
        return need

    def lows(self, deepest: int) -> tuple[Ints, Ints]:
        """The last key at which each cell has 0, 1, ... up to `deepest` units, and those units.

        From any instant on, a cell's least planned stock is that at the next of these keys.
        """
        planned, span = self.planned, self.span
        stock = planned.level + np.repeat(self.opening[planned.cells], planned.sizes)
        (low,) = np.nonzero(stock <= deepest)
        # A stock lasts until the cell's next step. The opening stock lasts until its first.
        cell, following = planned.key[low] // span, np.append(planned.key, _NEVER)
        first = np.arange(len(self.opening)) * span
        opens = np.minimum(following[np.searchsorted(planned.key, first)], first + span) - 1
        (opened,) = np.nonzero((self.opening <= deepest) & (opens >= first))
        key = np.append(np.minimum(following[low + 1], (cell + 1) * span) - 1, opens[opened])
        order = np.argsort(key, kind="stable")
        key, stock = key[order], np.append(stock[low], self.opening[opened])[order]
        lifted = stock + key // span * (deepest + 1)
        later = np.append(np.minimum.accumulate(lifted[::-1])[::-1][1:], _NEVER)
        last = lifted < later[: len(lifted)]
        return key[last], stock[last]

    @cached_property
    def last_empty(self) -> Ints:
        """Per cell, the last key at which the planned schedule leaves it no unit, or -1."""
        key, last = self.lows(0)[0], np.full(len(self.opening), -1)
        last[key // self.span] = key
        return last

    def harmless(self, row: Ints, equipment: Ints) -> Bools:
        """Whether each change takes only from cells that are never empty from then on."""
        change, key, amount = self.effects(Plan.one_each(row, equipment))
        safe = np.ones(len(row), bool)
        safe[change[(amount < 0) & (key <= self.last_empty[key // self.span])]] = False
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
