"""The nodes table: who schedules each node."""

import logging
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.tables.spelling import name_key, trimmed
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.names import Labels, refuse_look_alikes
from fairsub_pyomo.tables.values.text import as_text

logger = logging.getLogger("fairsub_pyomo")

SOLE_SCHEDULER = "all"
_ROLES = ("node", "scheduler")


@dataclass(frozen=True, eq=False)
class Listing:
    """The nodes table, kept so that its other columns can be read when they are needed."""

    table: Table
    nodes: list[str]
    """The node in each row."""


@dataclass(frozen=True, eq=False)
class Nodes:
    names: tuple[str, ...]
    scheduler_names: tuple[str, ...]
    scheduler: Ints
    source: str
    listing: Listing | None = None
    left_out: frozenset[str] = frozenset()
    """Nodes that no move uses, and whose rows are at fault."""

    @classmethod
    def of(cls, owner: Mapping[str, str], source: str) -> "Nodes":
        names = tuple(sorted(owner))
        schedulers = tuple(sorted(set(owner.values()))) or (SOLE_SCHEDULER,)
        code = {name: k for k, name in enumerate(schedulers)}
        return cls(names, schedulers, np.array([code[owner[n]] for n in names], np.int32), source)


def under_one_scheduler(names: Iterable[str]) -> Nodes:
    return Nodes.of(dict.fromkeys(names, SOLE_SCHEDULER), "the moves")


def read_nodes(table: Table, columns: Mapping[str, str], used: Collection[str]) -> Nodes:
    """`used` are the nodes in the moves."""
    missing = [role for role in _ROLES if not table.matches(columns.get(role, role))]
    if not missing:
        names = [table.require(role, columns) for role in _ROLES]
    elif len(missing) == len(_ROLES) and (names := _headerless_columns(table, used)):
        logger.warning(
            "%s has no header. Its first column is read as node, and its second as scheduler.",
            table.source,
        )
        table = table.with_header_as_row()
    else:
        raise table.missing(missing, columns)
    frame = table.collect()
    table = replace(table, rows=frame.lazy(), mended=None)

    def labels() -> list[Labels]:
        called = _ROLES if missing else (None, None)
        return [Labels.of(table, frame[name], its) for name, its in zip(names, called, strict=True)]

    nodes, schedulers = labels()
    listed = nodes.distinct
    if (idle := _idle_faults(nodes, schedulers, used)).any():
        frame = frame.filter(~idle)
        table = replace(table, rows=frame.lazy(), skipped=np.flatnonzero(idle))
        nodes, schedulers = labels()
    nodes, schedulers = nodes.filled(), schedulers.filled()
    refuse_look_alikes(nodes)
    refuse_look_alikes(schedulers)
    owner: dict[str, str] = {}
    for index, (name, its) in enumerate(zip(nodes.to_list(), schedulers.to_list(), strict=True)):
        if owner.setdefault(name, its) != its:
            problem = f"node {name!r} has scheduler {its!r} here and {owner[name]!r} above"
            raise table.error(index, problem, "Give each node one scheduler.")
    listing, left_out = Listing(table, nodes.to_list()), frozenset(listed - owner.keys())
    return replace(Nodes.of(owner, table.source), listing=listing, left_out=left_out)


def _idle_faults(nodes: Labels, schedulers: Labels, used: Collection[str]) -> Bools:
    """The rows that are at fault but that no move needs. A warning names them."""
    rows = list(zip(nodes.to_list(), schedulers.to_list(), strict=True))
    owner = {node: its for node, its in rows if node in used}
    idle = np.zeros(len(rows), np.bool_)
    if len(owner) == len(rows):
        return idle
    used_keys = set(map(name_key, used))
    node_of = {name_key(node): node for node in owner}
    scheduler_of = {name_key(its): its for its in owner.values()}
    first = ""
    for index, (node, its) in enumerate(rows):
        key, scheduler_key = name_key(node), name_key(its)
        other = node_of.get(key, node)
        # Another spelling of a node in use, under another scheduler, may be the row that is meant.
        if node in used or (key in used_keys and owner.get(other) != its):
            continue
        if not node or not its:
            fault = f"node {node!r} has no scheduler" if node else "the node is blank"
        elif other != node:
            fault = f"node {node!r} is also written {other!r}"
        elif owner.get(node, its) != its:
            fault = f"node {node!r} has scheduler {its!r}, and {owner[node]!r} above"
        elif scheduler_of.get(scheduler_key, its) != its:
            fault = f"scheduler {its!r} is also written {scheduler_of[scheduler_key]!r}"
        else:
            owner[node], node_of[key], scheduler_of[scheduler_key] = its, node, its
            continue
        idle[index], first = True, first or fault
    if first:
        logger.warning(
            "%s has a fault in %s. In the first, %s. No move uses such rows, so they are left out.",
            nodes.table.source,
            nodes.table.places(np.flatnonzero(idle)),
            first,
        )
    return idle


def _headerless_columns(table: Table, used: Collection[str]) -> list[str]:
    """The table's two columns, if the moves show that what stands first is no header."""
    if table.first_line is None:
        return []
    frame = table.collect()
    top = {name: trimmed(text) for name, text in table.header.items()}
    values = {name: set(as_text(frame[name]).drop_nulls()) for name in top}
    names = [name for name in top if top[name] or values[name]]
    if len(names) != len(_ROLES):
        return []
    node, scheduler = names
    is_row = top[node] in used or top[scheduler] in values[scheduler]
    first, second = (len({top[name], *values[name]}.intersection(used)) for name in names)
    return names if is_row and first > second else []
