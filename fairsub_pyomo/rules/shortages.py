"""Where and when a plan sends out equipment that is not there."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.per_cell import PerCell
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.schema.timetable import departure_labels


@dataclass(frozen=True, kw_only=True)
class Shortage:
    node: str
    equipment: str
    """A unit, where there are composites."""
    time: str
    """The first departure that finds too few."""
    units: int
    """How many more the node would need at the start."""


def worst_shortages(
    timeline: Timeline, moves: Moves, plan: Plan, missing: PerCell, most: int
) -> list[Shortage]:
    """The largest first. `missing` is the plan's need beyond the opening stock."""
    cells = missing.cells[np.argsort(-missing.values, kind="stable")[:most]]
    if not len(cells):
        return []
    network, steps, span = timeline.network, timeline.after(plan, cells), timeline.span
    nodes, units = np.divmod(cells, len(network.unit_names))
    rows = []
    for cell, node in zip(cells, nodes, strict=True):
        own = slice(*np.searchsorted(steps.key, [cell * span, (cell + 1) * span]))
        instant = steps.key[own][(steps.level[own] < -timeline.opening[cell]).argmax()] % span
        (leaving,) = np.nonzero(timeline.departure == int(instant))
        rows.append(leaving[network.origin[leaving] == node][0])
    times = departure_labels(moves, np.array(rows))
    assert times is not None
    return [
        Shortage(
            node=network.node_names[node],
            equipment=network.unit_names[unit],
            time=time,
            units=int(missing[cell]),
        )
        for cell, node, unit, time in zip(cells, nodes, units, times, strict=True)
    ]
