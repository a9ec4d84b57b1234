"""Types as the rules name them: alone or in lists, and perhaps not in this week's fleet."""

import logging
from collections.abc import Collection

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.tables.limits import MAX_NODES, check_limit
from fairsub_pyomo.tables.spelling import listing, name_key, number_key, trimmed
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.names import Labels
from fairsub_pyomo.tables.values.text import as_text, refuse_values, spread

logger = logging.getLogger("fairsub_pyomo")

_SEPARATORS = "|;,"


def check_types(labels: Labels, known: Collection[str]) -> None:
    """Refuse another spelling of a known type, and warn of a type that is not known at all."""
    refuse_respelt(labels, known)
    warn_of_unknown(labels.table, labels.column.name, labels.distinct.difference(known))


def refuse_respelt(labels: Labels, known: Collection[str]) -> None:
    if found := _respelt(labels.distinct, known):
        _refuse(labels.table, labels.first_row(found[0]), labels.column.name, *found)


def warn_of_unknown(table: Table, column: str, unknown: Collection[str]) -> None:
    if unknown:
        logger.warning(
            "%s: %s names types that no move has or can take: %s. Check their spelling.",
            table.source,
            column,
            listing(sorted(unknown)),
        )


def read_lists(
    table: Table, column: pl.Series, known: Collection[str]
) -> tuple[list[set[str]], Ints]:
    """The distinct lists of types in a column, and each row's place among them, -1 for a blank."""
    with reading(f"{table.source}, column {column.name!r},"):
        if isinstance(column.dtype, pl.List):
            column = column.cast(pl.List(pl.String)).list.join(_SEPARATORS[0])
        texts = as_text(column)
    distinct = texts.unique().drop_nulls().sort()
    remedy = "Check that it is the right column."
    check_limit(table.source, len(distinct), MAX_NODES, f"lists in {column.name!r}", remedy)
    line = spread(texts, distinct, pl.Series(np.arange(len(distinct), dtype=np.int32)))
    rows, known = line.fill_null(-1).to_numpy(), set(known)
    lists = [_split(text, known, _SEPARATORS) for text in distinct]
    empty = [place for place, names in enumerate(lists) if not names]
    refuse_values(table, texts, np.isin(rows, empty), "List types, as in short|long.")
    if found := _respelt(set().union(*lists), known):
        holding = [place for place, names in enumerate(lists) if found[0] in names]
        _refuse(table, int(np.isin(rows, holding).argmax()), column.name, *found)
    return lists, rows


def _split(text: str, known: set[str], separators: str) -> set[str]:
    """The name of a type is never split, even if it has a separator in it."""
    if text in known or not separators:
        return {text} - {""}
    parts = map(trimmed, text.split(separators[0]))
    return set().union(*(_split(part, known, separators[1:]) for part in parts))


def _respelt(names: set[str], known: Collection[str]) -> tuple[str, str] | None:
    """The first name that is not known as written but nearly so, and the known one."""
    for key in (name_key, number_key):
        spelling = {key(name): name for name in sorted(known)}
        for name in sorted(names.difference(known)):
            if key(name) in spelling:
                return name, spelling[key(name)]
    return None


def _refuse(table: Table, row: int, column: str, name: str, meant: str) -> None:
    problem = f"{column} names {name!r}, and the fleet has {meant!r}"
    remedy = "If they are the same, write them the same way; if not, rename one."
    raise table.error(row, problem, remedy)
