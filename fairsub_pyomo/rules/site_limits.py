"""The site_limits table: the types that each node cannot take."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.rules.composites import with_parts
from fairsub_pyomo.rules.instance_rule import Inputs, InstanceRule
from fairsub_pyomo.rules.rule import Violation
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.rules.type_names import read_lists, warn_of_unknown
from fairsub_pyomo.tables.catalogue import TableSpec
from fairsub_pyomo.tables.limits import MAX_BALANCES, check_limit
from fairsub_pyomo.tables.values.text import refuse_values

TABLE = TableSpec(
    "site_limits", ("node", "equipment"), "The table of types that nodes cannot take."
)


@dataclass(eq=False)
class SiteLimits(InstanceRule):
    table = TABLE

    barred: Bools
    """`barred[node, type]`: no move that starts or ends at the node may change to the type."""

    @classmethod
    def read(cls, inputs: Inputs) -> "SiteLimits | None":
        if TABLE.name not in inputs.tables:
            return None
        barred, network = _barred(inputs.tables[TABLE.name], inputs), inputs.network
        if not barred.any():
            return None
        planned = network.equipment
        broken = barred[network.origin, planned] | barred[network.destination, planned]
        inputs.warn_of_breaches(broken, "the origin or destination cannot take the planned type")
        return cls(barred)

    def forbids(self, changes: Changes) -> Bools:
        new = changes.equipment
        return self.barred[changes.origin, new] | self.barred[changes.destination, new]

    def violations(self, changes: Changes, count: Ints) -> Iterator[Violation]:
        for end, node in (("origin", changes.origin), ("destination", changes.destination)):
            fault = f"its {end} cannot take the new type"
            yield Violation(fault, self.barred[node, changes.equipment])


def _barred(rules: RuleTable, inputs: Inputs) -> Bools:
    """A node that cannot take a unit cannot take a composite that holds it."""
    table, types, parts = rules.table, inputs.network.equipment_names, inputs.parts
    nodes, column, known = rules.names("node"), rules.column("equipment"), with_parts(types, parts)
    if table.matches("allowed"):
        raise InputError(
            f"{table.source}: every row is a type that the node cannot take, so there can be no "
            "column 'allowed'. Remove it, and the rows that it allows."
        )
    lists, line = read_lists(table, column, known)
    refuse_values(table, column, line < 0, "Fill it in or remove the row.")
    warn_of_unknown(table, column.name, set().union(*lists) - known)
    node = inputs.node_codes(nodes)
    pairs = len(inputs.network.node_names) * len(types)
    check_limit(table.source, pairs, MAX_BALANCES, "pairs of node and type")
    barred = np.zeros((len(inputs.network.node_names), len(types)), np.bool_)
    for place, listed in enumerate(lists):
        for whole, held in parts.items():
            if not listed.isdisjoint(held):
                listed.add(whole)
        barred[node[(line == place) & (node < len(barred))]] |= [name in listed for name in types]
    return barred
