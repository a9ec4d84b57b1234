"""The moves table as it was read: its rows, those that were left out, and where it came from."""

import logging
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.cells import Cells
from fairsub_pyomo.tables.columns import REQUIRED, move_columns
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.formats.writing import fitting_form
from fairsub_pyomo.tables.row_numbers import before_removing
from fairsub_pyomo.tables.schema.counting import count_moves
from fairsub_pyomo.tables.schema.ids import checked_ids, id_conversion
from fairsub_pyomo.tables.schema.selection import Selection, in_period, matching
from fairsub_pyomo.tables.table import Table, rows_at
from fairsub_pyomo.tables.values.names import Labels
from fairsub_pyomo.tables.values.numbers import parse_counts
from fairsub_pyomo.tables.values.text import written

logger = logging.getLogger("fairsub_pyomo")

Parsed = TypeVar("Parsed")

_ALWAYS_READ = ("count", "days", "locked", "allowed", "change_cost")
_TIMES = ("date", "departure", "arrival", "duration")


@dataclass(frozen=True, eq=False)
class Moves:
    table: Table
    cells: Cells
    """The rows that count, in the order of the network's arrays."""
    columns: dict[str, str]
    """The column of `cells` for each role that it fills."""
    skipped: Cells
    """The rows at `table.skipped`, as they were written: invalid, filtered, or of no moves."""
    named: Mapping[str, str]
    """The columns that the user named."""
    count: Ints
    """The moves in each row of `cells`."""
    invalid_rows: int
    filtered_rows: int
    _parsed: dict[str, Any] = field(default_factory=dict)

    @property
    def form(self) -> Form:
        """That of the revised schedule."""
        return fitting_form(self.cells, self.table.form)

    def column_of(self, role: str) -> str:
        """Refuses a role that has no column, or several that differ."""
        names = self.table.matches(self.named.get(role, role), prefer_exact=role in self.named)
        if len(names) == 1:
            return self.table.one_of(names)
        frame = self.cells.select(names) if names else self.cells.whole
        return replace(self.table, rows=frame.lazy()).require(role, self.named)

    def parsed(
        self, role: str, parse: Callable[[Table, pl.Series], Parsed], *, keep: bool = True
    ) -> Parsed:
        """A role's whole column, checked when it is first needed and, with `keep`, remembered."""
        if role in self._parsed:
            return self._parsed[role]
        found = parse(self.table, self.cells[self.column_of(role)])
        if keep:
            self._parsed[role] = found
        return found

    def parsed_together(
        self, parsers: Mapping[str, Callable[[Table, pl.Series], Parsed]]
    ) -> dict[str, Parsed]:
        """As `parsed` for several roles, in one pass over the file."""
        names = {role: self.column_of(role) for role in parsers if role not in self._parsed}
        frame = self.cells.select(list(dict.fromkeys(names.values())))
        for role, name in names.items():
            self._parsed[role] = parsers[role](self.table, frame[name])
        return {role: self._parsed[role] for role in parsers}


def read_moves(
    table: Table,
    columns: Mapping[str, str],
    skip_invalid: bool,
    selection: Selection,
    wanted: Collection[str] = (),
) -> tuple[Moves, list[Labels]]:
    """The moves, and their origins, destinations and types. Other roles may be `wanted` soon."""
    roles = move_columns(table, columns)
    whole = frame = _held(table, roles, selection, wanted)
    source = table.rows if table.can_wait else whole.clear().lazy()
    schema = dict(table.schema if table.can_wait else whole.schema)
    schema |= {roles[role]: whole[roles[role]].dtype for role in REQUIRED}
    if "move_id" in roles:
        schema[roles["move_id"]] = pl.String()
    table = replace(table, rows=pl.LazyFrame(schema=schema), mended=None)
    if frame.is_empty():
        logger.warning("%s has no rows below its header.", table.source)
    frame, invalid = _chosen(table, frame, roles, skip_invalid, selection)
    filtered = whole.height - frame.height - invalid
    labels = _labels(table, frame, roles)
    _refuse_blanks(table, frame, roles, labels)
    count, roles = count_moves(table, frame, roles, columns)
    if not count.all():
        frame, count = _keep(table, frame, count > 0), count[count > 0]
        labels = _labels(table, frame, roles)
        if frame.is_empty():
            logger.warning("%s: every row stands for 0 moves.", table.source)
    if "move_id" in roles:
        frame = frame.with_columns(checked_ids(table, frame[roles["move_id"]]))
    aside = whole[table.skipped] if table.skipped.size else whole.clear()
    places = before_removing(table.skipped, table.empty)
    skipped = Cells(schema, aside.height, aside.to_dict(), source, table.stamp, places)
    cells = Cells(
        schema, frame.height, frame.to_dict(), source, table.stamp, _places(table, frame.height)
    )
    return Moves(table, cells, roles, skipped, dict(columns), count, invalid, filtered), labels


def _held(
    table: Table, roles: Mapping[str, str], selection: Selection, wanted: Collection[str]
) -> pl.DataFrame:
    """The columns that are read at once."""
    keys = [Labels.conversion(table, roles[role]) for role in REQUIRED]
    ids = roles.get("move_id")
    if not table.can_wait:
        return table.collect(*keys, *([written(table, ids)] if ids else []))
    dates = ("date", "departure") if selection.first or selection.last else ()
    needed = (*_ALWAYS_READ, *wanted, *dates, *selection.where)
    names = [roles[role] for role in needed if role in roles]
    names += [name for asked in selection.where for name in table.matches(asked)]
    others = {name: pl.col(name) for name in names}
    if table.first_line:  # In a text file, a column costs a pass over all of them.
        times = [roles[role] for role in _TIMES if role in roles]
        others |= {name: Labels.conversion(table, name) for name in times}
    if ids:
        others[ids] = id_conversion(table, ids)
    taken = [roles[role] for role in REQUIRED]
    frame = table.collect_only(keys, [others[name] for name in others if name not in taken])
    if ids and frame[ids].dtype.is_integer() and frame[ids].has_nulls():
        texts = table.rows.select(written(table, ids))
        frame = frame.with_columns(
            rows_at(texts, before_removing(np.arange(len(frame)), table.empty))
        )
    return frame


def _places(table: Table, rows: int) -> Ints | None:
    """Where the rows that count stand among all that were read."""
    if not table.skipped.size and not table.empty.size:
        return None
    kept = np.ones(rows + len(table.skipped) + len(table.empty), np.bool_)
    kept[table.empty] = kept[before_removing(table.skipped, table.empty)] = False
    return np.flatnonzero(kept)


def _chosen(
    table: Table,
    frame: pl.DataFrame,
    roles: Mapping[str, str],
    skip_invalid: bool,
    selection: Selection,
) -> tuple[pl.DataFrame, int]:
    """The rows that the user asked for, and how many more would be but that they are invalid."""
    if selection.where and frame.height:
        frame = _keep(table, frame, matching(table, frame, roles, selection.where))
    invalid = 0
    if (selection.first or selection.last) and frame.height:
        try:
            wanted = in_period(table, frame, roles, selection)
        except InputError:
            if not skip_invalid:
                raise
            # A row that is to be skipped, such as a total, needs no date.
            frame, invalid = _without_invalid(table, frame, roles)
            wanted = in_period(table, frame, roles, selection)
        frame = _keep(table, frame, wanted)
    if skip_invalid and not invalid:
        frame, invalid = _without_invalid(table, frame, roles)
    return frame, invalid


def _keep(table: Table, frame: pl.DataFrame, wanted: Bools) -> pl.DataFrame:
    """Set the other rows aside, so that every row keeps its number."""
    aside = before_removing(np.flatnonzero(~wanted), table.skipped)
    table.skipped = np.sort(np.concatenate([table.skipped, aside]), kind="stable")
    return frame.filter(wanted)


def _labels(table: Table, frame: pl.DataFrame, roles: Mapping[str, str]) -> list[Labels]:
    return [Labels.of(table, frame[roles[role]]) for role in REQUIRED]


def _blank_rows(labels: list[Labels]) -> Bools:
    return np.logical_or.reduce([each.blanks() for each in labels])


def _fault(table: Table, blank: list[Labels], rows: Bools) -> str:
    names = " or ".join(each.column.name for each in blank)
    return f"{table.source}: {names} is blank in {table.places(np.flatnonzero(rows))}."


def _refuse_blanks(
    table: Table, frame: pl.DataFrame, roles: Mapping[str, str], labels: list[Labels]
) -> None:
    """A row of 0 moves needs no node or type."""
    if not (blank := [each for each in labels if each.has_blanks]):
        return
    rows = _blank_rows(blank)
    if "count" in roles:
        with suppress(InputError):  # The counts are checked next.
            rows &= parse_counts(table, frame[roles["count"]], least=0).ne_missing(0).to_numpy()
    if rows.any():
        remedy = "Fill in the blanks, or leave such rows out with --skip-invalid."
        raise InputError(f"{_fault(table, blank, rows)} {remedy}")


def _without_invalid(
    table: Table, frame: pl.DataFrame, roles: Mapping[str, str]
) -> tuple[pl.DataFrame, int]:
    if not (blank := [each for each in _labels(table, frame, roles) if each.has_blanks]):
        return frame, 0
    rows = _blank_rows(blank)
    logger.warning("%s Such rows are skipped, and count in no balance.", _fault(table, blank, rows))
    if rows.all():
        raise InputError(
            f"{table.source}: every row has a blank node or type, so --skip-invalid leaves no "
            "moves. Check the columns named with --column."
        )
    return _keep(table, frame, ~rows), int(rows.sum())
