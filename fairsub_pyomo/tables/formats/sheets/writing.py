"""Writing a table as a workbook, each value in the type of cell that it came from."""

import io
from datetime import datetime
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.formats.sheets.reader import DAY_ZERO

SHEET_ROWS = 1_048_575

_NUMBER = r"^(0|-?[1-9][0-9]{0,14}|-?(0|[1-9][0-9]{0,5})\.[0-9]{0,8}[1-9])$"
"""What a spreadsheet can hold as a number and give back as the same text."""
_LEAP_DAY = 60
"""Spreadsheets count a 29 February 1900. Smaller serial numbers are times and durations."""
_DAY = 86_400_000


def write_sheet(frame: pl.DataFrame, names: list[str], form: Form, path: Path) -> None:
    """Nothing becomes a formula or a link."""
    import xlsxwriter

    if frame.height > SHEET_ROWS:
        raise FairsubError(f"{path.name} has too many rows for a sheet. Give the moves as CSV.")
    content, types = io.BytesIO(), form.cell_types()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet(_sheet_name(form.sheet))

        def write_text(row: int, column: int, text: str) -> None:
            if text.startswith("<r>") and text.endswith("</r>"):  # Else it is taken for markup.
                sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
            elif text:
                sheet.write_string(row, column, text)

        for column, (name, values) in enumerate(zip(names, frame, strict=True)):
            if form.headed:
                write_text(0, column, name)
            sheet.set_column(column, column, max(19, len(name) + 2))
            cells = _cells(values, types.get(values.name))
            shown = cells["shown"].drop_nulls().unique().sort()
            formats = {each: book.add_format({"num_format": each}) for each in shown}
            for row, (text, number, truth, style) in enumerate(cells.iter_rows(), int(form.headed)):
                if number is not None:
                    sheet.write_number(row, column, number, formats.get(style))
                elif truth is not None:
                    sheet.write_boolean(row, column, truth)
                else:
                    write_text(row, column, text or "")
        if form.headed:
            sheet.freeze_panes(1, 0)
    path.write_bytes(content.getvalue())


def _sheet_name(name: str) -> str:
    """Other formats allow names that .xlsx does not."""
    return "".join("_" if each in "[]:*?/\\" else each for each in name)[:31].strip("'") or "moves"


def _cells(values: pl.Series, types: pl.DataFrame | None) -> pl.DataFrame:
    """The `text`, and any `number` or `truth` to write instead, with the format it is `shown` in.

    A value new to the column that reads as a number is stored as the column stores its others.
    """
    text, moment = pl.col("text"), pl.col("moment")
    if types is None:
        types = pl.DataFrame(schema={"text": pl.String, "typed": pl.Boolean})
    numeric = types.filter(text.str.contains(_NUMBER))["typed"]
    as_numbers = numeric.all() if len(numeric) else types["typed"].any() or types.is_empty()
    typed = pl.when(pl.col("typed").fill_null(text.str.contains(_NUMBER) & as_numbers)).then(text)
    days = (moment - DAY_ZERO).dt.total_milliseconds() / _DAY
    clock = pl.when((moment.dt.second() > 0).any()).then(pl.lit(":mm:ss")).otherwise(pl.lit(":mm"))
    return (
        pl.DataFrame({"text": values.cast(pl.String)})
        .join(types, on="text", how="left", maintain_order="left")
        .with_columns(moment=typed.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False))
        .select(
            text,
            number=pl.coalesce(days + (days >= _LEAP_DAY), typed.cast(pl.Float64, strict=False)),
            truth=typed.replace_strict({"true": True, "false": False}, default=None),
            shown=pl.when(days < 1)
            .then("hh" + clock)
            .when(days < _LEAP_DAY)
            .then("[h]" + clock)
            .when((days % 1 == 0).all() & days.is_not_null())
            .then(pl.lit("yyyy-mm-dd"))
            .when(days.is_not_null())
            .then("yyyy-mm-dd hh" + clock),
        )
    )
