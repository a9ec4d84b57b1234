"""What the readers of every workbook format have in common."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Protocol

import polars as pl

from fairsub_pyomo.tables.limits import MAX_SHEET_CELLS, check_limit

FLAW = "\U000f0000"
"""Starts the text of a cell that has no value. Its reference, a space and its error follow."""
DAY_ZERO = datetime(1899, 12, 31)
"""The day of a cell that holds only a time or a duration."""

Cell = tuple[str | None, bool]
"""A cell as text, and whether it is stored as a number, a date or a truth value."""


class Reader(Protocol):
    sheets: list[str]

    def __init__(self, data: bytes, source: str) -> None: ...

    def cells(self, sheet: str, rows: int | None = None) -> pl.DataFrame:
        """From the top row and the first column with a value, all as text."""

    def typed(self, sheet: str) -> pl.DataFrame:
        """For each of `cells`, whether it is stored as something other than text."""


def flaw(row: int, column: int, error: str = "") -> Cell:
    """An error cell or, with no `error`, a formula with no saved value. Places count from 0."""
    from xlsxwriter.utility import xl_rowcol_to_cell

    return f"{FLAW}{xl_rowcol_to_cell(row, column)} {error}", False


def number(value: float) -> Cell:
    return f"{value:.9f}".rstrip("0").removesuffix("."), True


def moment(value: datetime) -> Cell:
    rounded = (value + timedelta(milliseconds=500)).replace(microsecond=0, tzinfo=None)
    return rounded.isoformat(" "), True


def grids(rows: Iterable[Sequence[Cell]]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`Reader.cells` and `Reader.typed`, from rows of any length."""
    rows = list(rows)
    texts: dict[str, pl.Series] = {}
    typed: dict[str, pl.Series] = {}
    for k in range(max(map(len, rows), default=0)):
        column = [row[k] if k < len(row) else (None, False) for row in rows]
        if texts or any(text for text, _ in column):
            texts[str(k)] = pl.Series([cell[0] for cell in column], dtype=pl.String)
            typed[str(k)] = pl.Series([cell[1] for cell in column], dtype=pl.Boolean)
    return pl.DataFrame(texts), pl.DataFrame(typed)


def check_sheet(source: str, height: int, width: int) -> None:
    """Room is made for every cell up to the last, even if only two have values."""
    remedy = "Clear any stray cell far from the table, or save the table as CSV."
    check_limit(source, height * width, MAX_SHEET_CELLS, "cells in one sheet", remedy)
