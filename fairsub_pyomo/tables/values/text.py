"""A column as text."""

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools
from fairsub_pyomo.tables.spelling import PADDING
from fairsub_pyomo.tables.table import Table


def written(table: Table, name: str) -> pl.Expr:
    """A column as text, whatever its type. A stored number 13.0 is 13."""
    column = pl.col(name)
    if not table.schema[name].is_float():
        return column.cast(pl.String)
    return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")


def text(table: Table, name: str) -> pl.Expr:
    """A column as identifiers, with no padding."""
    return written(table, name).str.strip_chars(PADDING).str.normalize("NFC")


def as_text(column: pl.Series) -> pl.Series:
    """Trimmed text, and null for a blank."""
    if column.dtype.is_float():
        column = column.fill_nan(None)
    column = column.cast(pl.String)
    if not column.str.contains("[^!-~]|^$").any():
        return column
    return column.str.strip_chars(PADDING).str.normalize("NFC").replace("", None)


def called(column: pl.Series) -> str:
    """A column's name in a sentence. Those of a table with no header are bare numbers."""
    return f"column {column.name}" if column.name.isdigit() else column.name


def refuse_blanks(table: Table, column: pl.Series) -> None:
    """Refuse a trimmed text column with a missing or empty value."""
    blank = (column == "").fill_null(True)
    if blank.any():
        rows = blank.arg_true()
        remedy = "Fill it in or remove the row."
        raise table.error(rows[0], f"{called(column)} is blank", remedy, len(rows))


def refuse_values(table: Table, column: pl.Series, wrong: pl.Series | Bools, remedy: str) -> None:
    """Refuse the rows that are `wrong`, showing the first one's value."""
    rows = np.flatnonzero(pl.Series(wrong).fill_null(False).to_numpy())
    if rows.size:
        value = column[int(rows[0])]
        problem = f"{called(column)} is {'blank' if value is None else repr(value)}"
        raise table.error(int(rows[0]), problem, remedy, len(rows))


def refuse_unread(table: Table, column: pl.Series, parsed: pl.Series, remedy: str) -> None:
    """Refuse the rows that are null in `parsed` though they were not blank."""
    if parsed.null_count() > column.null_count():
        refuse_values(table, column, parsed.is_null() & as_text(column).is_not_null(), remedy)


def spread(texts: pl.Series, distinct: pl.Series, values: pl.Series) -> pl.Series:
    """For each of `texts`, the value that was worked out for it among the `distinct` ones."""
    if distinct.is_empty():
        return pl.repeat(None, len(texts), dtype=values.dtype, eager=True)
    return texts.replace_strict(distinct, values, default=None, return_dtype=values.dtype)
