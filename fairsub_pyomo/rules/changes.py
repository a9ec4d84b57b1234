"""Changes as a rule sees them: those that a plan could make, or those that it makes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints, Network

KINDS = ("collaborative", "internal")
"""Indexed by `Changes.internal`."""


@dataclass(frozen=True, eq=False)
class Changes:
    """Change j gives a move of row `row[j]` of the moves the type `equipment[j]`.

    `frame` has them by name. The other attributes are codes into the network's names.
    """

    network: Network
    row: Ints
    equipment: Ints
    columns: pl.DataFrame
    """For every row of the moves, the columns that the rule asked for."""

    def __len__(self) -> int:
        return len(self.row)

    @cached_property
    def origin(self) -> Ints:
        return self.network.origin[self.row]

    @cached_property
    def destination(self) -> Ints:
        return self.network.destination[self.row]

    @cached_property
    def planned(self) -> Ints:
        return self.network.equipment[self.row]

    @cached_property
    def scheduler(self) -> Ints:
        return self.network.node_scheduler[self.origin]

    @cached_property
    def internal(self) -> Bools:
        """Whether one scheduler owns both ends."""
        return self.scheduler == self.network.node_scheduler[self.destination]

    @cached_property
    def frame(self) -> pl.DataFrame:
        """The columns of changes.csv that say what a change is, then those that the rule reads."""
        network = self.network
        coded = {
            "origin": (network.node_names, self.origin),
            "destination": (network.node_names, self.destination),
            "scheduler": (network.scheduler_names, self.scheduler),
            "from_equipment": (network.equipment_names, self.planned),
            "to_equipment": (network.equipment_names, self.equipment),
            "kind": (KINDS, self.internal.astype(np.int8)),
        }
        named = [pl.Series(k, names, pl.String).gather(code) for k, (names, code) in coded.items()]
        own = [column.gather(self.row) for column in self.columns if column.name not in coded]
        return pl.DataFrame(named + own)
