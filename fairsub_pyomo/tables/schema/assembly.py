"""The tables of an instance, checked against each other and encoded as a network."""

import logging
from collections.abc import Mapping
from dataclasses import replace

from fairsub_pyomo.core.network import Network
from fairsub_pyomo.tables.catalogue import Catalogue
from fairsub_pyomo.tables.columns import warn_of_unused
from fairsub_pyomo.tables.limits import MAX_NODES, check_limit
from fairsub_pyomo.tables.schema.compatibility import read_compatibility, unrestricted
from fairsub_pyomo.tables.schema.moves import Moves, read_moves
from fairsub_pyomo.tables.schema.nodes import (
    SOLE_SCHEDULER,
    Nodes,
    read_nodes,
    under_one_scheduler,
)
from fairsub_pyomo.tables.schema.selection import Selection
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.names import refuse_look_alikes, warn_of_doubtful

logger = logging.getLogger("fairsub_pyomo")

_READ_BY = {"capacities": "volume", "costs": "miles"}
"""The column of the moves that a table is likely to need."""


def read_network(
    tables: Mapping[str, Table],
    columns: Mapping[str, str],
    skip_invalid: bool,
    selection: Selection,
    catalogue: Catalogue,
) -> tuple[Moves, Network, Nodes]:
    """The moves as cells and as arrays, and the nodes."""
    wanted = [role for name, role in _READ_BY.items() if name in tables]
    moves, labels = read_moves(tables["moves"], columns, skip_invalid, selection, wanted)
    origin, destination, equipment = labels
    source, used = moves.table.source, origin.distinct | destination.distinct
    check_limit(source, len(used), MAX_NODES, "nodes")
    refuse_look_alikes(origin, destination)
    refuse_look_alikes(equipment)
    if "nodes" in tables:
        sites = read_nodes(tables["nodes"], columns, used)
    else:
        sites = under_one_scheduler(used)
        warn_of_doubtful(used, source)
    if "compatibility" in tables:
        named = _for_pairs(tables, columns, catalogue)
        rules = read_compatibility(tables["compatibility"], named, equipment)
    else:
        rules = unrestricted(equipment)

    add_node = "Correct the name, or add the node there with its scheduler."
    add_type = "Correct the name, or give the type a row and a column there."
    network = Network(
        node_names=sites.names,
        equipment_names=rules.names,
        scheduler_names=sites.scheduler_names,
        node_scheduler=sites.scheduler,
        compatible=rules.allowed,
        origin=origin.encode(sites.names, sites.source, add_node),
        destination=destination.encode(sites.names, sites.source, add_node),
        equipment=equipment.encode(rules.names, rules.source, add_type),
        count=moves.count,
        skipped=moves.table.skipped,
    )
    if "nodes" not in tables:
        logger.warning("No nodes table: one scheduler, %r, owns every node.", SOLE_SCHEDULER)
    if "compatibility" not in tables:
        logger.warning("No compatibility table: any equipment type may replace any other.")
    warn_of_unused(columns, tables, catalogue)
    coded = {
        moves.columns["origin"]: (sites.names, network.origin),
        moves.columns["destination"]: (sites.names, network.destination),
        moves.columns["equipment"]: (rules.names, network.equipment),
    }
    return replace(moves, cells=moves.cells.with_names(coded)), network, sites


def _for_pairs(
    tables: Mapping[str, Table], columns: Mapping[str, str], catalogue: Catalogue
) -> Mapping[str, str]:
    """`--column substitute=` may be meant for another table alone."""
    shared = sum("substitute" in catalogue[name].roles for name in tables) > 1
    if shared and not tables["compatibility"].matches(columns.get("substitute", "")):
        return {role: name for role, name in columns.items() if role != "substitute"}
    return columns
