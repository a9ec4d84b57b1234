"""The capacities table: the most volume that each type holds."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from fairsub_pyomo.core.network import Bools, Floats, Ints, Network
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.rules.composites import Parts, with_parts
from fairsub_pyomo.rules.instance_rule import Inputs, InstanceRule
from fairsub_pyomo.rules.rule import Violation
from fairsub_pyomo.rules.rule_table import RuleTable, move_amounts
from fairsub_pyomo.rules.type_names import check_types
from fairsub_pyomo.tables.catalogue import TableSpec
from fairsub_pyomo.tables.limits import MAX_VOLUME
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.spelling import listing

logger = logging.getLogger("fairsub_pyomo")

TABLE = TableSpec(
    "capacities",
    ("equipment", "capacity"),
    "The table of the volume that each type holds.",
    vouching=("equipment",),
)


@dataclass(eq=False)
class Capacities(InstanceRule):
    table = TABLE

    capacity: Floats
    """Per type, the most volume that it holds, or infinity."""
    volume: Floats
    """Per row of the moves, the load of each of its moves, or 0."""

    @classmethod
    def read(cls, inputs: Inputs) -> "Capacities | None":
        if (rules := inputs.tables.get(TABLE.name)) is None:
            return None
        network = inputs.network
        capacity, volume = _loads(rules, inputs.moves, network.equipment_names, inputs.parts)
        overfull = volume > capacity[network.equipment]
        inputs.warn_of_breaches(overfull, "the planned type cannot hold the volume")
        return cls(capacity, volume)

    def traits(self, network: Network) -> Iterator[Ints]:
        """Volumes differ only in how many of the capacities they exceed."""
        yield np.searchsorted(np.unique(self.capacity), self.volume)

    def forbids(self, changes: Changes) -> Bools:
        return self.volume[changes.row] > self.capacity[changes.equipment]

    def violations(self, changes: Changes, count: Ints) -> Iterator[Violation]:
        yield Violation("the new type cannot hold its volume", self.forbids(changes))


def _loads(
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
