"""The moves' column `locked`: moves that must keep their type."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.rules.instance_rule import Inputs, InstanceRule
from fairsub_pyomo.rules.rule import Violation
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.values.marks import marks


@dataclass(eq=False)
class Locked(InstanceRule):
    locked: Bools
    """Per row of the moves."""

    @classmethod
    def read(cls, inputs: Inputs) -> "Locked | None":
        locked = locked_rows(inputs.moves)
        return None if locked is None else cls(locked)

    def traits(self, network: Network) -> Iterator[Ints]:
        yield self.locked.astype(np.int8)

    def forbids(self, changes: Changes) -> Bools:
        return self.locked[changes.row]

    def violations(self, changes: Changes, count: Ints) -> Iterator[Violation]:
        yield Violation("the move is locked", self.locked[changes.row])


def locked_rows(moves: Moves) -> Bools | None:
    if "locked" not in moves.columns:
        return None
    locked = marks(moves.table, moves.cells[moves.columns["locked"]])
    return locked if locked.any() else None
