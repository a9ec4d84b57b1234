"""A rule that keeps stock from running out, and so tells all moves apart by their times."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.rows import Rows
from fairsub_pyomo.core.timeline import Timeline, Times
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.rules.rule import Rule

DEEPEST = 3
"""The relaxation has rows only where the planned stock is at most this. Others seldom bind."""


@dataclass(eq=False)
class TimedRule(Rule):
    """At every instant t, for each cell: what changes take by t, less what they give, ≤ its stock.

    It has no traits, which would make a group of every move. The search splits groups itself, as
    far as it can afford to, and bounds all plans with `pooled`.
    """

    timeline: Timeline

    def rows(self, changes: Changes) -> Iterator[Rows]:
        """A series per cell. Each row lasts from one change's event in the cell to the next."""
        timeline, span = self.timeline, self.timeline.span
        change, key, amount = timeline.effects(Plan.one_each(changes.row, changes.equipment))
        key, row = np.unique(key, return_inverse=True)
        cell = key // span
        until = (cell + 1) * span
        until[:-1] = np.minimum(until[:-1], key[1:])
        most = timeline.opening[cell] + timeline.planned.lowest(key, until)
        yield _by_cell(len(changes), change, row, amount, most, cell)

    def pooled(self, members: Ints, starts: Ints) -> Rule:
        """A relaxation for groups of moves, given as in `Groups`."""
        owner = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
        # Some moves of a row may be set apart in a later group. Its first group covers them too.
        group, rows = np.empty(len(self.timeline.departure), np.int32), len(self.timeline.departure)
        group[members[:rows]] = owner[:rows]
        times = self.timeline.departure[members], self.timeline.ready[members]
        early, late = (
            (ends.reduceat(times[0], starts[:-1]), ends.reduceat(times[1], starts[:-1]))
            for ends in (np.minimum, np.maximum)
        )
        return _Optimistic(self.timeline, group, early, late)


@dataclass(eq=False)
class _Optimistic(Rule):
    """A change takes when its group's last move would, and gives when the first one would.

    No choice of moves takes later or gives sooner, so every plan that keeps the stock fits.
    """

    timeline: Timeline
    group: Ints
    """Per row of the moves."""
    early: Times
    late: Times

    def rows(self, changes: Changes) -> Iterator[Rows]:
        timeline, span, group = self.timeline, self.timeline.span, self.group[changes.row]
        plan = Plan.one_each(changes.row, changes.equipment)
        change, key, amount = timeline.effects(plan, (self.late[0][group], self.late[1][group]))
        sooner = timeline.effects(plan, (self.early[0][group], self.early[1][group]))[1]
        np.copyto(key, sooner, where=amount > 0)
        lows, stock = timeline.lows(DEEPEST, key)
        row = np.searchsorted(lows, key)
        counts = np.append(lows // span, -1)[row] == key // span
        yield _by_cell(
            len(changes), change[counts], row[counts], amount[counts], stock, lows // span
        )


def _by_cell(changes: int, change: Ints, row: Ints, gives: Ints, most: Ints, cell: Ints) -> Rows:
    use = csr_array((-gives.astype(float), (change, row.astype(np.int32))), (changes, len(most)))
    use.eliminate_zeros()
    return Rows(use, most.astype(float), np.cumsum(np.diff(cell, prepend=cell[:1]) > 0))
