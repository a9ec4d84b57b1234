"""The moves' column `allowed`: the only types that a move may change to."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.rules.instance_rule import Inputs, InstanceRule
from fairsub_pyomo.rules.rule import Violation
from fairsub_pyomo.rules.type_names import read_lists, warn_of_unknown
from fairsub_pyomo.tables.limits import MAX_BALANCES, check_limit
from fairsub_pyomo.tables.spelling import listing
from fairsub_pyomo.tables.values.marks import parse_marks


@dataclass(eq=False)
class Allowed(InstanceRule):
    lists: Bools
    """`lists[list, type]`. The first list, for a blank, allows every type."""
    line: Ints
    """Per row of the moves, its list."""

    @classmethod
    def read(cls, inputs: Inputs) -> "Allowed | None":
        moves, types = inputs.moves, inputs.network.equipment_names
        if "allowed" not in moves.columns:
            return None
        table, column = moves.table, moves.cells[moves.columns["allowed"]]
        lists, line = read_lists(table, column, types)
        if not lists:
            return None
        named = set().union(*lists)
        if named.isdisjoint(types) and not parse_marks(pl.Series(list(named))).has_nulls():
            raise InputError(
                f"{table.source}: column {column.name!r} holds {listing(sorted(named))}, not "
                "types. List the types that each move may take, as in short|long, or rename the "
                "column. For moves that may not change, use a yes/no column 'locked'."
            )
        warn_of_unknown(table, column.name, named.difference(types))
        check_limit(table.source, len(lists) * len(types), MAX_BALANCES, "pairs of list and type")
        code = {name: place for place, name in enumerate(types)}
        allowed = np.zeros((len(lists) + 1, len(types)), np.bool_)
        allowed[0] = True
        for row, names in zip(allowed[1:], lists, strict=True):
            row[[code[name] for name in names if name in code]] = True
        unlisted = ~allowed[line + 1, inputs.network.equipment]
        inputs.warn_of_breaches(unlisted, "the planned type is not on the list")
        return cls(allowed, line + 1)

    def traits(self, network: Network) -> Iterator[Ints]:
        """Lists that are written differently may allow the same types."""
        yield np.unique(self.lists, axis=0, return_inverse=True)[1].ravel()[self.line]

    def forbids(self, changes: Changes) -> Bools:
        return ~self.lists[self.line[changes.row], changes.equipment]

    def violations(self, changes: Changes, count: Ints) -> Iterator[Violation]:
        yield Violation("the new type is not on its list", self.forbids(changes))
