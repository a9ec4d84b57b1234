"""Writing a table in the form that it was read in."""

import codecs
import gzip
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import polars as pl

from fairsub_pyomo.tables.cells import Cells
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.formats.sheets.writing import SHEET_ROWS, write_sheet

_ROWS_AT_ONCE = 500_000


def fitting_form(cells: Cells, form: Form) -> Form:
    """`form`, unless it cannot hold the cells with some rows added."""
    if any(dtype.is_nested() for dtype in cells.schema.values()):
        return Form(".parquet")
    if form.suffix == ".xlsx" and cells.height > 0.9 * SHEET_ROWS:
        return Form(byte_order_mark=True, headed=form.headed)
    return form


def write_table(frame: pl.DataFrame, header: Mapping[str, str], form: Form, path: Path) -> None:
    """`header` has each column's header as written."""
    names = [header.get(name, name) for name in frame.columns]
    if form.suffix == ".parquet":
        frame.write_parquet(path)
    elif form.suffix == ".xlsx":
        write_sheet(frame, names, form, path)
    else:
        try:
            _write_text(frame, names, form, path)
        except UnicodeEncodeError:  # A name from another table, which the code page lacks.
            _write_text(frame, names, replace(form, encoding="utf-8", byte_order_mark=True), path)


def _write_text(frame: pl.DataFrame, names: list[str], form: Form, path: Path) -> None:
    top = pl.DataFrame([[name or None for name in names]], frame.columns, orient="row")
    encoder = codecs.getincrementalencoder(form.encoding)()
    packed = form.gzipped
    with gzip.GzipFile(path, "wb", compresslevel=4, mtime=0) if packed else path.open("wb") as file:
        file.write(encoder.encode("\ufeff" * form.byte_order_mark))
        for rows in (*[top] * form.headed, *frame.iter_slices(_ROWS_AT_ONCE)):
            text = rows.write_csv(
                include_header=False,
                separator=form.separator or ",",
                line_terminator=form.line_end,
                null_value='""' if form.separator == " " else "",
            )
            file.write(encoder.encode(text))
