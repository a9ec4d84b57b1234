"""The capacities table: the most volume that each type holds."""

import logging
from collections.abc import Sequence
from math import inf

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.rules.composites import Parts, with_parts
from fairsub_pyomo.rules.rule_table import RuleTable, move_amounts
from fairsub_pyomo.rules.type_names import check_types
from fairsub_pyomo.tables.limits import MAX_VOLUME
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.spelling import listing

logger = logging.getLogger("fairsub_pyomo")


def read_loads(
    rules: RuleTable, moves: Moves, types: Sequence[str], parts: Parts
) -> tuple[Floats, Floats]:
    """The capacity of each type, and the volume of each row."""
    source, names = rules.table.source, rules.names("equipment")
    rules.require_any("capacity")
    amounts = rules.amounts("capacity", MAX_VOLUME)
    check_types(names, with_parts(types, parts))
    rules.refuse_repeats(names, unless_same=[amounts])
    holds = {n: most for n, most in zip(names.to_list(), amounts, strict=True) if most is not None}
    for whole, held in parts.items():
        total = sum(number * holds.get(part, inf) for part, number in held.items())
        holds.setdefault(whole, float(f"{total:.15g}"))  # So that three of 0.7 hold 2.1.
    if unlimited := [name for name in types if holds.get(name, inf) == inf]:
        logger.warning(
            "%s gives no capacity for %s. Such a type is taken to hold any volume.",
            source,
            listing(unlimited),
        )
    volume = move_amounts(moves, "volume", MAX_VOLUME, source)
    if volume.has_nulls():
        logger.warning(
            "%s: %s is blank in %s. Such a move is taken to fit any type.",
            moves.table.source,
            volume.name,
            moves.table.places(volume.is_null().arg_true().to_numpy()),
        )
    return np.array([holds.get(name, inf) for name in types]), volume.fill_null(0).to_numpy()
