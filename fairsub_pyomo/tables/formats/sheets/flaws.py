"""Cells with no value: errors, and formulas that were never calculated."""

from collections.abc import Collection

import polars as pl

from fairsub_pyomo.tables.formats.sheets.reader import FLAW
from fairsub_pyomo.tables.table import Flaw

_BLANK_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NULL!", "#NUM!")
"""Those of a single cell. Others, such as #SPILL!, may stand for values missing further down."""
_CELLS_SHOWN = 5


def flaws_in(column: pl.Series, first_line: int) -> pl.DataFrame:
    """The `cell` and `error` of each. A formula with no saved value has the error ""."""
    rows = column.str.starts_with(FLAW).arg_true()
    parts = column.gather(rows).str.strip_prefix(FLAW).str.splitn(" ", 2).struct.unnest()
    cell, error = parts.get_columns()
    line = "line " + (rows + first_line).cast(pl.String)
    return pl.DataFrame({"cell": cell.zip_with(cell != "", line), "error": error.fill_null("")})


def as_shown(column: pl.Series) -> pl.Series:
    """An error as its text, and a formula with no saved value as a blank."""
    return column.str.replace(f"^{FLAW}\\S* ?", "").replace("", None)


def judged(flaws: pl.DataFrame, where: str, nulls: Collection[str]) -> Flaw | None:
    """What to say if these cells are needed. Errors among `nulls` are meant as blanks."""
    error = pl.col("error")
    if len(unsaved := flaws.filter(error == "")):
        return Flaw(
            f"{where} has formulas with no saved value, in {_cells(unsaved)}. Open the workbook in "
            "a spreadsheet, recalculate it and save it, or write values in place of the formulas.",
            refuses=True,
        )
    flaws = flaws.filter(~error.is_in(list(nulls)))
    if len(grave := flaws.filter(~error.is_in(_BLANK_ERRORS))):
        first = grave["error"][0]
        return Flaw(
            f"{where} has errors such as {first}, in {_cells(grave)}. Correct them, or read them "
            f"as blank with --null '{first}'.",
            refuses=True,
        )
    if len(flaws):
        found = f"{where} has errors such as {flaws['error'][0]}, in {_cells(flaws)}."
        return Flaw(f"{found} They are read as blank.", refuses=False)
    return None


def _cells(flaws: pl.DataFrame) -> str:
    more = len(flaws) - _CELLS_SHOWN
    return ", ".join(flaws["cell"][:_CELLS_SHOWN]) + f" and {more:,} more" * (more > 0)
