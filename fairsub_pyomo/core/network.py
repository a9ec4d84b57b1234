"""A schedule as integer arrays: the form that scoring, pricing and the models work on."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairsub_pyomo.core.compatible import Compatible
from fairsub_pyomo.core.fleet import Fleet

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, equipment and schedulers are codes into their tuples of names.

    `origin`, `destination`, `equipment` (int32) and `count` (int64) have one entry per row of the
    moves table, in its order. A row stands for `count` identical moves. None may be written to.
    """

    node_names: tuple[str, ...]
    equipment_names: tuple[str, ...]
    scheduler_names: tuple[str, ...]
    node_scheduler: Ints
    compatible: Compatible
    origin: Ints
    destination: Ints
    equipment: Ints
    count: Ints
    fleet: Fleet = field(default_factory=Fleet)
    skipped: Ints = field(default_factory=lambda: np.empty(0, np.int64), kw_only=True)
    """The rows of the file (from 0) that have no entry here, and still count in row numbers."""

    @property
    def unit_names(self) -> tuple[str, ...]:
        """What must balance at each node."""
        composites = self.fleet.composites
        return composites.unit_names if composites else self.equipment_names

    @property
    def cell_count(self) -> int:
        """Nodes times units. That may be far more than the moves."""
        return len(self.node_names) * len(self.unit_names)

    def is_internal(self, rows: Ints) -> Bools:
        """Whether one scheduler owns both ends of each move."""
        owner = self.node_scheduler
        return owner[self.origin[rows]] == owner[self.destination[rows]]
