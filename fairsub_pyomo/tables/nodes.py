"""The nodes table: who schedules each node."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.network import Ints
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values import refuse_blanks, text

SOLE_SCHEDULER = "all"


@dataclass(frozen=True, eq=False)
class Nodes:
    names: tuple[str, ...]
    scheduler_names: tuple[str, ...]
    scheduler: Ints
    source: str

    @classmethod
    def of(cls, owner: Mapping[str, str], source: str) -> "Nodes":
        names = tuple(sorted(owner))
        schedulers = tuple(sorted(set(owner.values()))) or (SOLE_SCHEDULER,)
        code = {name: k for k, name in enumerate(schedulers)}
        return cls(names, schedulers, np.array([code[owner[n]] for n in names], np.int32), source)


def under_one_scheduler(names: Iterable[str]) -> Nodes:
    return Nodes.of(dict.fromkeys(names, SOLE_SCHEDULER), "the moves")


def read_nodes(table: Table, columns: Mapping[str, str]) -> Nodes:
    node, scheduler = (table.require(role, columns) for role in ("node", "scheduler"))
    frame = table.collect(*(text(table, name) for name in {node, scheduler}))
    refuse_blanks(table, frame[node])
    refuse_blanks(table, frame[scheduler])
    owner: dict[str, str] = {}
    for index, (name, its) in enumerate(zip(frame[node], frame[scheduler], strict=True)):
        if owner.setdefault(name, its) != its:
            problem = f"node {name!r} has scheduler {its!r} here and {owner[name]!r} above"
            raise table.error(index, problem, "Give each node one scheduler.")
    return Nodes.of(owner, table.source)
