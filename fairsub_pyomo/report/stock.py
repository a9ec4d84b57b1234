"""The planned stock of every cell, stored once. The page adds each plan's changes to it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.core.per_cell import PerCell
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.steps import Steps
from fairsub_pyomo.report.shown import ShownPlan
from fairsub_pyomo.report.sparse import sparse

MOST_STEPS = 1_000_000
"""Beyond those that the changes need. A step takes about 6 bytes of the page."""


def stock_content(plans: Sequence[ShownPlan], moves: Sequence[str]) -> dict[str, Any] | None:
    """None without times. `moves` names the move of each of the page's changes."""
    if (timeline := plans[0].timeline) is None:
        return None
    planned = timeline.planned
    _, changed, _ = timeline.effects(Plan.joined([shown.plan for shown in plans]))
    steps = thinned(planned, changed, MOST_STEPS)
    instant = steps.key % steps.span
    tick = int(np.gcd.reduce(instant)) or 1
    merged = (planned.sizes > steps.sizes).astype(np.int64)
    rows = _rows(plans, moves)
    return {
        "start": timeline.start,
        "end": timeline.span - 1,
        "dated": timeline.dated,
        "opening": sparse(timeline.opening),
        "sizes": sparse(PerCell(steps.cells, steps.sizes)),
        "thinned": sparse(PerCell(steps.cells, merged)),
        "tick": tick,
        "wait": _differences(instant // tick, steps.starts),
        "rise": _differences(steps.level, steps.starts),
        "leaves": timeline.departure[rows].tolist(),
        "ready": timeline.ready[rows].tolist(),
    }


def thinned(steps: Steps, changed: Ints, most: int) -> Steps:
    """About `most` steps: in the busiest cells, each run of steps becomes one at its lowest level.

    The step in force at each of the keys `changed` stays as it is. So a plan shifts every run as a
    whole, and the lows are true with the plan as well as without. A cell's last step stays too.
    """
    if len(steps.key) <= most:
        return steps
    runs = steps.sizes.clip(max=_most_per_cell(steps.sizes, most))
    own = np.repeat(np.arange(len(runs)), runs)
    place = np.arange(len(own)) - (np.cumsum(runs) - runs)[own]
    begins = np.zeros(len(steps.key) + 1, bool)
    begins[steps.starts[own] + place * steps.sizes[own] // runs[own]] = True
    begins[steps.starts + steps.sizes - 1] = True
    following = np.searchsorted(steps.key, changed, "right")
    begins[following] = begins[(following - 1).clip(min=0)] = True
    first = np.flatnonzero(begins[:-1])
    return Steps(steps.key[first], np.minimum.reduceat(steps.level, first), steps.span)


def _most_per_cell(sizes: Ints, most: int) -> int:
    """The highest cap on `sizes` that holds their sum to `most`, and at least 1."""
    rising = np.sort(sizes)
    left = most - (np.cumsum(rising) - rising)
    return max(int((left // np.arange(len(rising), 0, -1)).max()), 1)


def _differences(values: Ints, starts: Ints) -> list[int]:
    """Each value less the one before it in its cell."""
    found = np.diff(values, prepend=0)
    found[starts] = values[starts]
    return list(found.tolist())


def _rows(plans: Sequence[ShownPlan], moves: Sequence[str]) -> list[int]:
    """The rows of these moves. A plan's `changes` are in the order of the rows."""
    row: dict[str, int] = {}
    for shown in plans:
        names = shown.changes["move_id"].unique(maintain_order=True)
        row.update(zip(names, np.unique(shown.plan.row).tolist(), strict=True))
    return [row[move] for move in moves]
