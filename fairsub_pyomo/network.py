"""A schedule as integer arrays: the form that scoring, pricing and the models work on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, equipment and schedulers are codes into their tuples of names.

    `origin`, `destination`, `equipment` (int32) and `count` (int64) have one entry per row of the
    moves table, in its order. A row stands for `count` identical moves.
    """

    node_names: tuple[str, ...]
    equipment_names: tuple[str, ...]
    scheduler_names: tuple[str, ...]
    node_scheduler: Ints
    compatible: Bools
    """`compatible[planned, replacement]`. The diagonal is true."""
    origin: Ints
    destination: Ints
    equipment: Ints
    count: Ints

    @property
    def unit_names(self) -> tuple[str, ...]:
        """What must balance at each node."""
        return self.equipment_names
