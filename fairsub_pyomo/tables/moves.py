"""The moves table as it was read: its rows, those that were skipped, and where it came from."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.network import Ints
from fairsub_pyomo.tables.columns import REQUIRED, move_columns
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.names import Labels
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values import as_text, refuse_blanks, written
from fairsub_pyomo.tables.writing import fitting_form

logger = logging.getLogger("fairsub_pyomo")

Parsed = TypeVar("Parsed")


@dataclass(frozen=True, eq=False)
class Moves:
    table: Table
    frame: pl.DataFrame
    """The rows that count, in the order of the network's arrays."""
    columns: dict[str, str]
    """The column of `frame` for each role that it fills."""
    skipped: pl.DataFrame
    """The rows at `table.skipped`, as they were written."""
    named: Mapping[str, str]
    """The columns that the user named."""
    _parsed: dict[str, Any] = field(default_factory=dict)

    @property
    def form(self) -> Form:
        """That of the revised schedule."""
        return fitting_form(self.frame, self.table.form)

    def parsed(self, role: str, parse: Callable[[Table, pl.Series], Parsed]) -> Parsed:
        """A role's whole column, checked when it is first needed and then remembered."""
        if role not in self._parsed:
            table = replace(self.table, rows=self.frame.lazy())
            self._parsed[role] = parse(table, self.frame[table.require(role, self.named)])
        return self._parsed[role]


def read_moves(
    table: Table, columns: Mapping[str, str], skip_invalid: bool
) -> tuple[Moves, list[Labels]]:
    """The moves, and their origins, destinations and types."""
    roles = move_columns(table, columns)
    conversions = [Labels.conversion(table, roles[role]) for role in REQUIRED]
    if "move_id" in roles:
        conversions.append(written(table, roles["move_id"]))
    frame = table.collect(*conversions)
    table = replace(table, rows=frame.clear().lazy(), mended=None)  # Lets go of the file's bytes.
    labels = [Labels.of(table, frame[roles[role]]) for role in REQUIRED]
    if frame.is_empty():
        logger.warning("%s has no rows below its header.", table.source)
    skipped = frame.clear()
    if blank := [each for each in labels if each.has_blanks]:
        invalid = np.logical_or.reduce([each.blanks() for each in blank])
        table.skipped = _report_invalid(table, blank, np.flatnonzero(invalid), skip_invalid)
        if invalid.all():
            raise InputError(
                f"{table.source}: every row has a blank node or type, so --skip-invalid leaves no "
                "moves. Check the columns named with --column."
            )
        frame, skipped = frame.filter(~invalid), frame.filter(invalid)
        labels = [Labels.of(table, frame[roles[role]]) for role in REQUIRED]
    if "move_id" in roles:
        frame = frame.with_columns(as_text(frame[roles["move_id"]]))
        _check_ids(table, frame[roles["move_id"]])
    return Moves(table, frame, roles, skipped, dict(columns)), labels


def _report_invalid(table: Table, blank: list[Labels], rows: Ints, skip: bool) -> Ints:
    names = " or ".join(each.column.name for each in blank)
    fault = f"{table.source}: {names} is blank in {table.places(rows)}."
    if not skip:
        raise InputError(f"{fault} Fill in the blanks, or leave such rows out with --skip-invalid.")
    logger.warning("%s Such rows are skipped, and count in no balance.", fault)
    return rows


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
