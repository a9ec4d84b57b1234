"""The compatibility table, as a matrix or as pairs: which type may replace which."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from fairsub_pyomo.core.compatible import Compatible
from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.limits import MAX_TYPES, check_limit
from fairsub_pyomo.tables.spelling import header_key, listing, name_key, trimmed
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.marks import TICKS, marks, parse_marks
from fairsub_pyomo.tables.values.names import Labels, refuse_look_alikes, warn_of_doubtful
from fairsub_pyomo.tables.values.text import as_text

logger = logging.getLogger("fairsub_pyomo")

_SHAPE = (
    "A matrix needs one row and one column for each type; "
    "a list of pairs needs the columns 'equipment' and 'substitute'."
)
_ENTRIES = "Write 1 where the column's type may replace the row's, and 0 elsewhere."


@dataclass(frozen=True, eq=False)
class Compatibility:
    names: tuple[str, ...]
    allowed: Compatible
    source: str

    def allowing(self, planned: Ints, replacement: Ints) -> "Compatibility":
        return replace(self, allowed=Compatible.of(self.allowed.universal, planned, replacement))


def unrestricted(used: Labels) -> Compatibility:
    rules = _unchangeable(used.distinct, used.table.source)
    warn_of_doubtful(rules.names, rules.source)
    return replace(rules, allowed=Compatible.of(np.ones(len(rules.names), np.bool_)))


def read_compatibility(table: Table, columns: Mapping[str, str], used: Labels) -> Compatibility:
    """Read either form. `used` are the types in the moves, which pairs need not mention."""
    # `--column equipment=` may be meant for the moves table alone.
    planned = table.find("equipment", columns) or table.find("equipment")
    if "substitute" in columns or table.find("substitute"):
        planned = planned or table.require("equipment", columns)
        return _from_pairs(table, planned, table.require("substitute", columns), used)
    frame = table.collect()
    names = [n for n in table.header if trimmed(table.header[n]) or _has_values(table, frame[n])]
    if planned is None and names and not trimmed(table.header[names[0]]):
        planned = names[0]  # A matrix with an empty corner.
    if planned is None:
        raise InputError(f"{table.missing(['equipment'], None)} {_SHAPE}")
    types = Labels.of(table, frame[planned], "equipment").filled()
    return _from_matrix(table, frame.select(names).drop(planned), types)


def _has_values(table: Table, column: pl.Series) -> bool:
    with reading(table.source):
        return as_text(column).is_not_null().any()


def _unchangeable(types: Collection[str], source: str) -> Compatibility:
    remedy = "Check that the equipment column holds types, not single vehicles."
    check_limit(source, len(types), MAX_TYPES, "equipment types", remedy)
    return Compatibility(
        tuple(sorted(types)), Compatible.of(np.zeros(len(types), np.bool_)), source
    )


def _from_pairs(table: Table, planned: str, substitute: str, used: Labels) -> Compatibility:
    frame = table.collect()
    old, new = (Labels.of(table, frame[name]).filled() for name in (planned, substitute))
    refuse_look_alikes(used, old, new)
    named = old.distinct | new.distinct
    if used.distinct and (unused := sorted(named - used.distinct)):
        logger.warning(
            "%s names types that no move uses: %s. Check their spelling.",
            table.source,
            listing(unused),
        )
    warn_of_doubtful(used.distinct - named, used.table.source)
    rules = _unchangeable(named | used.distinct, table.source)
    holds = _pairs_that_hold(table, frame.drop(planned, substitute, strict=False), frame.height)
    rows, columns = (each.encode(rules.names, table.source, "")[holds] for each in (old, new))
    return rules.allowing(rows, columns)


def _pairs_that_hold(table: Table, others: pl.DataFrame, pairs: int) -> Bools:
    """A matrix that was turned into a list has its entries in a third column."""
    if name := table.find("allowed"):
        return marks(table, others[name] if name in others else pl.Series([True] * pairs))
    for column in others:
        if not column.dtype.is_nested() and _has_values(table, column):
            entries = parse_marks(column)
            if not entries.has_nulls() and not entries.all():
                logger.warning(
                    "%s: every pair listed is allowed. If %r says which are, rename it 'allowed'.",
                    table.source,
                    column.name,
                )
    return np.ones(pairs, np.bool_)


def _from_matrix(table: Table, entries: pl.DataFrame, planned: Labels) -> Compatibility:
    refuse_look_alikes(planned)
    rules = _unchangeable(planned.distinct, table.source)
    rows = planned.encode(rules.names, table.source, "")
    with reading(table.source):
        columns = _column_of_each(table, entries, planned.to_list())
        if not columns:
            return rules
        cells = pl.concat([as_text(entries[name]) for name in columns])
    allowed = parse_marks(cells)
    if allowed.has_nulls():
        bad = allowed.is_null().arg_true()
        column, row = divmod(bad[0], len(rows))
        problem = f"the entry under {columns[column]!r} is {cells[bad[0]]!r}"
        raise table.error(row, problem, _ENTRIES, (bad % len(rows)).n_unique())
    _refuse_crosses(table, cells, allowed, len(rows))
    new, old = np.divmod(allowed.arg_true().to_numpy(), len(rows))
    return rules.allowing(rows[old], rows[new])


def _refuse_crosses(table: Table, cells: pl.Series, allowed: pl.Series, size: int) -> None:
    """An x means yes by itself, but may mean no beside a tick, or where nothing else does."""
    aside = pl.Series(~np.eye(size, dtype=np.bool_).ravel())
    crosses = cells.is_in(["x", "X"]).fill_null(False)
    others = cells.filter(allowed & ~crosses).unique().sort()
    crosses &= aside
    if crosses.any() and len(others) and (allowed.filter(aside).all() or others.is_in(TICKS).any()):
        problem = f"'x' could mean yes or no, since the matrix also has {others[0]!r}"
        raise table.error(crosses.arg_true()[0] % size, problem, _ENTRIES)


def _column_of_each(table: Table, entries: pl.DataFrame, types: list[str]) -> list[str]:
    """A type on one axis only is most often a misspelling, which would silently forbid changes."""
    loose = len({header_key(name_key(name)) for name in types}) == len(set(types))

    def key_of(name: str) -> str:
        return header_key(name_key(name)) if loose else name_key(name)

    waiting: dict[str, list[str]] = {}
    for name in entries.columns:
        waiting.setdefault(key_of(trimmed(table.header[name])), []).append(name)
    known, found = set(waiting), []
    for index, name in enumerate(types):
        if (key := key_of(name)) not in waiting:
            fault = (
                "a second row" if key in known else f"no column among {listing(entries.columns)}"
            )
            raise table.error(index, f"type {name!r} has {fault}", _SHAPE)
        found.append(table.one_of(waiting.pop(key)))
    for key, (name, *_) in waiting.items():
        if not parse_marks(entries[name]).has_nulls():  # Else it holds remarks.
            problem = f"type {name!r} has a column but no row" if key else f"{name} has no header"
            raise InputError(f"{table.source}: {problem}. {_SHAPE}")
    return found
