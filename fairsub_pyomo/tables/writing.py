"""Writing a table in the form that it was read in."""

import codecs
import gzip
import io
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.tables.form import Form

_SHEET_ROWS = 1_048_575
_ROWS_AT_ONCE = 500_000
_NUMBER = r"^(0|-?[1-9][0-9]{0,14}|-?(0|[1-9][0-9]{0,5})\.[0-9]{0,8}[1-9])$"
"""What a spreadsheet can hold as a number and give back as the same text."""
_MOMENT = r"^(19[1-9]|2[0-9]{2})[0-9]-[0-9]{2}-[0-9]{2} [0-9]{2}:[0-9]{2}:[0-5][0-9]$"
_DAY_ZERO = "1899-12-31 "


def fitting_form(frame: pl.DataFrame, form: Form) -> Form:
    """`form`, unless it cannot hold the frame with some rows added."""
    if any(dtype.is_nested() for dtype in frame.dtypes):
        return Form(".parquet")
    if form.suffix == ".xlsx" and frame.height > 0.9 * _SHEET_ROWS:
        return Form(byte_order_mark=True)
    return form


def write_table(frame: pl.DataFrame, header: Mapping[str, str], form: Form, path: Path) -> None:
    """`header` has each column's header as written."""
    names = [header.get(name, name) for name in frame.columns]
    if form.suffix == ".parquet":
        frame.write_parquet(path)
    elif form.suffix == ".xlsx":
        _write_sheet(frame, names, path)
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
        for rows in (top, *frame.iter_slices(_ROWS_AT_ONCE)):
            text = rows.write_csv(
                include_header=False, separator=form.separator or ",", line_terminator=form.line_end
            )
            file.write(encoder.encode(text))


def _write_sheet(frame: pl.DataFrame, names: list[str], path: Path) -> None:
    """Numbers and dates become such cells again. Nothing becomes a formula or a link."""
    import xlsxwriter

    if frame.height > _SHEET_ROWS:
        raise FairsubError(f"{path.name} has too many rows for a sheet. Give the moves as CSV.")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet("moves")
        dated, timed = (book.add_format({"num_format": f}) for f in ("yyyy-mm-dd hh:mm", "hh:mm"))

        def write_text(row: int, column: int, text: str) -> None:
            if text.startswith("<r>") and text.endswith("</r>"):  # Else it is taken for markup.
                sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
            elif text:
                sheet.write_string(row, column, text)

        for column, (name, values) in enumerate(zip(names, frame, strict=True)):
            write_text(0, column, name)
            sheet.set_column(column, column, max(16, len(name) + 2))
            for row, (text, number, moment, time) in enumerate(_typed(values).iter_rows(), 1):
                if number is not None:
                    sheet.write_number(row, column, number)
                elif moment is not None or time is not None:
                    sheet.write_datetime(row, column, moment or time, dated if moment else timed)
                else:
                    write_text(row, column, text or "")
        sheet.freeze_panes(1, 0)
    path.write_bytes(content.getvalue())


def _typed(values: pl.Series) -> pl.DataFrame:
    text = pl.col("text")
    return pl.DataFrame({"text": values.cast(pl.String)}).with_columns(
        number=pl.when(text.str.contains(_NUMBER)).then(text.cast(pl.Float64, strict=False)),
        moment=pl.when(text.str.contains(_MOMENT)).then(
            text.str.to_datetime("%Y-%m-%d %H:%M:%S", strict=False)
        ),
        time=text.str.extract(f"^{_DAY_ZERO}(.{{8}})$").str.to_time("%H:%M:%S", strict=False),
    )
