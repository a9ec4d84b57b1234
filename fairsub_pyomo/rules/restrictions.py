"""The moves' own rules: the columns `locked` and `allowed`."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.type_names import read_lists, warn_of_unknown
from fairsub_pyomo.tables.limits import MAX_BALANCES, check_limit
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.spelling import listing
from fairsub_pyomo.tables.values.marks import marks, parse_marks


def read_locked(moves: Moves) -> Bools | None:
    if "locked" not in moves.columns:
        return None
    locked = marks(moves.table, moves.frame[moves.columns["locked"]])
    return locked if locked.any() else None


def read_allowed(moves: Moves, types: Sequence[str]) -> tuple[Bools, Ints] | tuple[None, None]:
    """Lists × types, and each row's list. The first list, for a blank, allows every type."""
    if "allowed" not in moves.columns:
        return None, None
    table, column = moves.table, moves.frame[moves.columns["allowed"]]
    lists, line = read_lists(table, column, types)
    if not lists:
        return None, None
    named = set().union(*lists)
    if named.isdisjoint(types) and not parse_marks(pl.Series(list(named))).has_nulls():
        raise InputError(
            f"{table.source}: column {column.name!r} holds {listing(sorted(named))}, not types. "
            "List the types that each move may take, as in short|long, or rename the column. "
            "For moves that may not change, use a yes/no column 'locked'."
        )
    warn_of_unknown(table, column.name, named.difference(types))
    check_limit(table.source, len(lists) * len(types), MAX_BALANCES, "pairs of list and type")
    code = {name: place for place, name in enumerate(types)}
    allowed = np.zeros((len(lists) + 1, len(types)), np.bool_)
    allowed[0] = True
    for row, names in zip(allowed[1:], lists, strict=True):
        row[[code[name] for name in names if name in code]] = True
    return allowed, line + 1
