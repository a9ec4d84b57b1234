"""The stock that is left as parts of a plan are carried out, and who can supply what is missing."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.rows import Rows
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.rollout.gains import earlier, rows_of
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.rules.timed_rule import TimedRule

_BREADTH = 24
"""The most suppliers compared for one missing unit."""
_CELLS_AT_A_NODE = 2
"""Those of the old and the new type. A match at the far end as well is chance."""


def stock_limits(timeline: Timeline, plan: Plan) -> Rows:
    """The rows that some part of the plan could break, with a line for each whole entry.

    A cell opens with enough for the whole plan, if that is more than its opening stock.
    """
    changes = Changes(timeline.network, plan.row, plan.equipment, pl.DataFrame())
    (rows,) = TimedRule(timeline).rows(changes)
    most = rows.most + rows.excess(np.arange(len(plan.row)), plan.count)[rows.series]
    rows = replace(rows, use=rows.use.multiply(plan.count[:, None]).tocsr(), most=most)
    return rows.only(rows.running(rows.use.maximum(0).sum(axis=0)) > most)


class Ledger:
    """The slack of rows that hold both with none of their lines, the parts, and with all."""

    def __init__(self, rows: Rows) -> None:
        use = rows.use.sorted_indices()
        part, first, series = rows_of(use), use.indices, rows.series[use.indices]
        ends = np.append(rows.starts, len(rows))
        run = part * len(ends) + series
        end = np.where(np.diff(run, append=-1) == 0, np.roll(first, -1), ends[series + 1])
        held = earlier(run, use.data) + use.data

        self.spans: list[list[tuple[int, int, float]]] = [[] for _ in range(use.shape[0])]
        """Per part: a first row, an end, and the units held between. Negative if it gives."""
        for k, *span in zip(
            *(a[held != 0].tolist() for a in (part, first, end, held)), strict=True
        ):
            self.spans[k].append(tuple(span))
        gives = np.flatnonzero(held < 0)[np.argsort(first[held < 0], kind="stable")]
        self._giver, self._gives_until = part[gives], end[gives]
        self._givers_from = np.searchsorted(first[gives], rows.starts)[rows.series]
        self._givers_to = np.searchsorted(first[gives], np.arange(len(rows)), "right")
        self._series = rows.series.tolist()
        self.slack = rows.most.copy()
        self.waiting = np.ones(use.shape[0], bool)

    def take(self, parts: Iterable[int]) -> None:
        self._book(parts, 1)

    def is_needed(self, part: int) -> bool:
        """Whether another of the parts taken would lack a unit without this one."""
        return any(self.slack[a:b].min() < -held for a, b, held in self.spans[part] if held < 0)

    def completed(self, parts: list[int], among: Collection[int] | None = None) -> list[int]:
        """These parts, and then waiting ones that supply them until all can be taken together."""
        chain = list(parts)
        self._book(chain, 1)
        for part in chain:  # It grows on the way.
            for first, end, held in self.spans[part]:
                while held > 0 and self.slack[row := first + self.slack[first:end].argmin()] < 0:
                    chain.append(self._supplier(part, int(row), among))
                    self._book(chain[-1:], 1)
        self._book(chain, -1)
        return chain

    def _book(self, parts: Iterable[int], sign: int) -> None:
        for part in parts:
            self.waiting[part] = sign < 0
            for first, end, held in self.spans[part]:
                self.slack[first:end] -= sign * held

    def _supplier(self, needy: int, row: int, among: Collection[int] | None) -> int:
        """Of the last to give before this row, the one that best mirrors the needy part.

        The next leg of a swapped vehicle undoes the last in both types' cells, so this tends to
        follow one swap.
        """
        before = slice(self._givers_from[row], self._givers_to[row])
        givers = self._giver[before]
        found = givers[self.waiting[givers] & (self._gives_until[before] > row)][::-1].tolist()
        found = [part for part in found if among is None or part in among][:_BREADTH]
        mirror = {(series, not takes) for series, takes in self._sides(needy)}
        return max(found, key=lambda part: min(len(mirror & self._sides(part)), _CELLS_AT_A_NODE))

    def _sides(self, part: int) -> set[tuple[int, bool]]:
        return {(self._series[first], held > 0) for first, _, held in self.spans[part]}
