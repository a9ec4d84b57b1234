"""The nodes table: who schedules each node."""

import logging
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.network import Ints
from fairsub_pyomo.tables.names import Labels, refuse_look_alikes
from fairsub_pyomo.tables.spelling import trimmed
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values import as_text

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
    nodes, schedulers = (
        Labels.of(table, frame[name], role if missing else None).filled()
        for name, role in zip(names, _ROLES, strict=True)
    )
    refuse_look_alikes(nodes)
    refuse_look_alikes(schedulers)
    owner: dict[str, str] = {}
    for index, (name, its) in enumerate(zip(nodes.to_list(), schedulers.to_list(), strict=True)):
        if owner.setdefault(name, its) != its:
            problem = f"node {name!r} has scheduler {its!r} here and {owner[name]!r} above"
            raise table.error(index, problem, "Give each node one scheduler.")
    listing = Listing(replace(table, rows=frame.lazy(), mended=None), nodes.to_list())
    return replace(Nodes.of(owner, table.source), listing=listing)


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
