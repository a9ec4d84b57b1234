"""The moves' ids: held as numbers where that loses nothing, and each used only once."""

import polars as pl

from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.text import as_text, refuse_blanks, written

_SAMPLE = 1_000


def id_conversion(table: Table, name: str) -> pl.Expr:
    """To numbers if the first ids are. One that a number does not give back as written is null."""
    column, dtype = pl.col(name), table.schema[name]
    if dtype.is_integer():
        return column
    if dtype == pl.String:
        # A sign, a space and a leading zero all sort before 1.
        number = pl.when((column >= "1") | (column == "0")).then(
            column.cast(pl.Int64, strict=False)
        )
        first = table.sample(_SAMPLE).select(number).to_series()
        if len(first) and not first.has_nulls():
            return number.cast(pl.UInt32, strict=False) if (first < 10**9).all() else number
    return written(table, name)


def checked_ids(table: Table, ids: pl.Series) -> pl.Series:
    """Numbers, or trimmed text."""
    if ids.dtype.is_integer() and not ids.has_nulls():
        if (ids[1:] > ids[:-1]).all():
            return ids
    else:
        ids = as_text(ids)
        refuse_blanks(table, ids)
    # Sorting hashes takes a fraction of the time and memory of a hash table of the ids.
    hashes = ids.hash().to_numpy(writable=True)
    hashes.sort()
    if (hashes[1:] == hashes[:-1]).any() and len(repeats := (~ids.is_first_distinct()).arg_true()):
        value = ids[repeats[0]]
        first = (ids == value).arg_true()[0]
        problem = f"{ids.name} {str(value)!r} is already used in {table.place(first)}"
        remedy = "Give each row its own id, or remove the column to use row numbers."
        raise table.error(repeats[0], problem, remedy, len(repeats))
    return ids
