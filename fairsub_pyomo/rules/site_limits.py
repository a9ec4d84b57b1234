"""The site_limits table: the types that each node cannot take."""

import logging
from collections.abc import Collection

import numpy as np

from fairsub_pyomo.core.network import Bools, Network
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.composites import Parts, with_parts
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.rules.type_names import read_lists, warn_of_unknown
from fairsub_pyomo.tables.spelling import listing, number_key
from fairsub_pyomo.tables.values.names import Labels
from fairsub_pyomo.tables.values.text import refuse_values

logger = logging.getLogger("fairsub_pyomo")


def read_barred(
    rules: RuleTable,
    network: Network,
    parts: Parts,
    nodes_source: str | None,
    left_out: Collection[str],
) -> Bools | None:
    """Nodes × types. A node that cannot take a unit cannot take a composite that holds it."""
    table, types = rules.table, network.equipment_names
    nodes, column, known = rules.names("node"), rules.column("equipment"), with_parts(types, parts)
    if table.matches("allowed"):
        raise InputError(
            f"{table.source}: every row is a type that the node cannot take, so there can be no "
            "column 'allowed'. Remove it, and the rows that it allows."
        )
    lists, line = read_lists(table, column, known)
    refuse_values(table, column, line < 0, "Fill it in or remove the row.")
    warn_of_unknown(table, column.name, set().union(*lists) - known)
    names = [*network.node_names, *(left_out if nodes_source else _without_moves(nodes, network))]
    remedy = "Correct the name, or add the node there with its scheduler."
    node = nodes.encode(names, nodes_source or "the moves", remedy)
    barred = np.zeros((len(network.node_names), len(types)), np.bool_)
    for place, listed in enumerate(lists):
        for whole, held in parts.items():
            if not listed.isdisjoint(held):
                listed.add(whole)
        barred[node[(line == place) & (node < len(barred))]] |= [name in listed for name in types]
    return barred if barred.any() else None


def _without_moves(nodes: Labels, network: Network) -> list[str]:
    """With no nodes table, a node may simply have no moves this week, unless it is a respelling."""
    keys = set(map(number_key, network.node_names))
    idle = sorted(name for name in nodes.distinct if number_key(name) not in keys)
    if idle:
        logger.warning(
            "%s names nodes that no move uses: %s. Check their spelling.",
            nodes.table.source,
            listing(idle),
        )
    return idle
