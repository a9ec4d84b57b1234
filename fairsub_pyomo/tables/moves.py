"""The moves table, checked against the other two and encoded as a network."""

import logging
from collections.abc import Mapping

import numpy as np
import polars as pl

from fairsub_pyomo.network import Network
from fairsub_pyomo.tables.columns import REQUIRED
from fairsub_pyomo.tables.compatibility import read_compatibility, unrestricted
from fairsub_pyomo.tables.nodes import SOLE_SCHEDULER, read_nodes, under_one_scheduler
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values import Labels, counts, decode, refuse_blanks, text

logger = logging.getLogger("fairsub_pyomo")


def read_network(
    moves: Table, nodes: Table | None, compatibility: Table | None, columns: Mapping[str, str]
) -> tuple[pl.DataFrame, Network]:
    """The moves as a frame and as arrays. `columns` has every role that the moves fill."""
    sites = read_nodes(nodes, columns) if nodes else None
    conversions = [Labels.conversion(moves, columns[role]) for role in REQUIRED]
    if "move_id" in columns:
        conversions.append(text(moves, columns["move_id"]))
    frame = moves.collect(*conversions)
    origin, destination, equipment = (Labels.of(moves, frame[columns[role]]) for role in REQUIRED)
    if "move_id" in columns:
        _check_ids(moves, frame[columns["move_id"]])

    sites = sites or under_one_scheduler(origin.distinct | destination.distinct)
    if compatibility:
        rules = read_compatibility(compatibility, columns, equipment.distinct)
    else:
        rules = unrestricted(equipment.distinct, moves.source)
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
        count=counts(moves, frame[columns["count"]])
        if "count" in columns
        else np.ones(frame.height, np.int64),
    )
    if not nodes:
        logger.warning("No nodes table: one scheduler, %r, owns every node.", SOLE_SCHEDULER)
    if not compatibility:
        logger.warning("No compatibility table: any equipment type may replace any other.")
    return frame.with_columns(
        decode(sites.names, network.origin).alias(columns["origin"]),
        decode(sites.names, network.destination).alias(columns["destination"]),
        decode(rules.names, network.equipment).alias(columns["equipment"]),
    ), network


def _check_ids(table: Table, ids: pl.Series) -> None:
    refuse_blanks(table, ids)
    # Sorting hashes takes a fraction of the time and memory of a hash table of the ids.
    hashes = ids.hash().to_numpy(writable=True)
    hashes.sort()
    if not (hashes[1:] == hashes[:-1]).any():
        return
    repeats = (~ids.is_first_distinct()).arg_true()
    if len(repeats):
        value = ids[repeats[0]]
        first = (ids == value).arg_true()[0]
        problem = f"{ids.name} {value!r} is already used in {table.place(first)}"
        remedy = "Give each row its own id, or remove the column to use row numbers."
        raise table.error(repeats[0], problem, remedy, len(repeats))
