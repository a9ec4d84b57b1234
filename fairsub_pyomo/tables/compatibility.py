"""The compatibility table, as a matrix or as pairs: which type may replace which."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.network import Bools
from fairsub_pyomo.tables.table import Table, listing
from fairsub_pyomo.tables.values import refuse_blanks, text

logger = logging.getLogger("fairsub_pyomo")

MAX_TYPES = 10_000


@dataclass(frozen=True, eq=False)
class Compatibility:
    names: tuple[str, ...]
    allowed: Bools
    source: str


def unrestricted(used: Collection[str], source: str) -> Compatibility:
    rules = _unchangeable(used, source)
    rules.allowed[:] = True
    return rules


def read_compatibility(
    table: Table, columns: Mapping[str, str], used: Collection[str]
) -> Compatibility:
    """Read either form. `used` are the types in the moves, which pairs need not mention."""
    # `--column equipment=` may be meant for the moves table alone.
    planned = (
        table.find(columns.get("equipment", "equipment"))
        or table.find("equipment")
        or table.require("equipment", columns)
    )
    if "substitute" in columns or table.find("substitute"):
        return _from_pairs(table, planned, table.require("substitute", columns), used)
    return _from_matrix(table, planned)


def _unchangeable(types: Collection[str], source: str) -> Compatibility:
    if len(types) > MAX_TYPES:
        raise InputError(
            f"{source}: {len(types):,} equipment types are more than the limit of {MAX_TYPES:,}. "
            "Check that the equipment column holds types, not single vehicles."
        )
    return Compatibility(tuple(sorted(types)), np.eye(len(types), dtype=np.bool_), source)


def _from_pairs(
    table: Table, planned: str, substitute: str, used: Collection[str]
) -> Compatibility:
    frame = table.collect(*(text(table, name) for name in {planned, substitute}))
    refuse_blanks(table, frame[planned])
    refuse_blanks(table, frame[substitute])
    named = {*frame[planned], *frame[substitute]}
    if used and (unused := sorted(named.difference(used))):
        logger.warning(
            "%s names types that no move uses: %s. Check their spelling.",
            table.source,
            listing(unused),
        )
    rules = _unchangeable(named.union(used), table.source)
    code = {name: k for k, name in enumerate(rules.names)}
    for old, new in zip(frame[planned], frame[substitute], strict=True):
        rules.allowed[code[old], code[new]] = True
    return rules


def _from_matrix(table: Table, planned: str) -> Compatibility:
    frame = table.collect(text(table, planned))
    refuse_blanks(table, frame[planned])
    headers = [name for name in frame.columns if name != planned]
    _check_square(table, frame[planned], headers)
    rules = _unchangeable(headers, table.source)
    code = {name: k for k, name in enumerate(rules.names)}
    rows = [code[name] for name in frame[planned]]
    for name in headers:
        entry = frame[name].cast(pl.Float64, strict=False).to_numpy()
        if (bad := np.flatnonzero((entry != 0) & (entry != 1))).size:
            value = frame[name][int(bad[0])]
            problem = f"the entry under {name!r} is {'blank' if value is None else repr(value)}"
            remedy = "Write 1 where the column's type may replace the row's, and 0 elsewhere."
            raise table.error(int(bad[0]), problem, remedy, len(bad))
        rules.allowed[rows, code[name]] |= entry == 1
    return rules


def _check_square(table: Table, planned: pl.Series, headers: list[str]) -> None:
    """A type on one axis only is most often a misspelling, which would silently forbid changes."""
    remedy = (
        "A matrix needs one row and one column for each type; "
        "a list of pairs needs the columns 'equipment' and 'substitute'."
    )
    waiting = set(headers)
    for index, name in enumerate(planned):
        if name not in waiting:
            fault = "a second row" if name in headers else f"no column among {listing(headers)}"
            raise table.error(index, f"type {name!r} has {fault}", remedy)
        waiting.remove(name)
    if waiting:
        name = min(waiting)
        table.refuse_repeated(name.partition("_duplicated_")[0])
        raise InputError(f"{table.source}: type {name!r} has a column but no row. {remedy}")
