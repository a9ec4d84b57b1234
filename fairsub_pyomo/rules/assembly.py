"""Every rule that an instance has, checked against its network."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from fairsub_pyomo.core.fleet import Rules
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.rules.breaches import warn_of_breaches
from fairsub_pyomo.rules.capacities import read_loads
from fairsub_pyomo.rules.composites import Parts, expand, read_parts
from fairsub_pyomo.rules.costs import read_costs
from fairsub_pyomo.rules.restrictions import read_allowed, read_locked
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.rules.schedulers import read_schedulers
from fairsub_pyomo.rules.site_limits import read_barred
from fairsub_pyomo.rules.standstill import warn_of_standstill
from fairsub_pyomo.tables.columns import RULE_TABLES
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.names import placeholders

_VOUCHING = (
    ("composites", "equipment"),
    ("composites", "unit"),
    ("capacities", "equipment"),
    ("costs", "equipment"),
    ("costs", "substitute"),
)


def with_rules(
    network: Network, moves: Moves, tables: Mapping[str, Table], left_out: Collection[str]
) -> Network:
    """The rules add no node, type or scheduler. They may name the nodes that were `left_out`."""
    found = {name: RuleTable(tables[name], moves.named) for name in RULE_TABLES if name in tables}
    types, nodes = network.equipment_names, tables["nodes"].source if "nodes" in tables else None
    compatibility = tables["compatibility"].source if "compatibility" in tables else None
    if compatibility is None:
        network = _without_placeholders(network, found)
    parts: Parts = {}
    composites = barred = capacity = volume = weight = max_changes = None
    if table := found.get("composites"):
        parts = read_parts(table, types)
        composites = expand(parts, network, table.table.source)
    if table := found.get("site_limits"):
        barred = read_barred(table, network, parts, nodes, left_out)
    if table := found.get("capacities"):
        capacity, volume = read_loads(table, moves, types, parts)
    if table := found.get("schedulers"):
        weight, max_changes = read_schedulers(table, network, nodes)
    locked = read_locked(moves)
    allowed, allowed_list = read_allowed(moves, types)
    rules = Rules(
        composites=composites,
        barred=barred,
        capacity=capacity,
        volume=volume,
        locked=locked,
        allowed=allowed,
        allowed_list=allowed_list,
        costs=read_costs(found.get("costs"), moves, network, locked),
        weight=weight,
        max_changes=max_changes,
    )
    network = replace(network, rules=rules)
    warn_of_breaches(moves.table, network)
    warn_of_standstill(moves, network, compatibility)
    return network


def _without_placeholders(network: Network, found: Mapping[str, RuleTable]) -> Network:
    """A name such as NULL replaces no other type, unless a table vouches for it."""
    doubtful = set(placeholders(network.equipment_names))
    for name, role in _VOUCHING if doubtful else ():
        if name in found:
            doubtful -= found[name].names(role).distinct
    if not doubtful:
        return network
    compatible = network.compatible & [name not in doubtful for name in network.equipment_names]
    np.fill_diagonal(compatible, True)
    return replace(network, compatible=compatible)
