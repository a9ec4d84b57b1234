"""Writing printable sheets on which text is only ever text."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from math import ceil
from textwrap import wrap
from typing import Any

import numpy as np
import polars as pl
from xlsxwriter import Workbook

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rollout.fitting import lines_needed, text_width

_WIDEST = 40
_PADDING = 1
_FILTER_BUTTON = 2
_LINE_POINTS = 15
_TALLEST_POINTS = 409
_LONGEST_LINE = 110
_MOST_ROWS = 1 << 20
_A4 = 9


class Book(Workbook):
    """In memory. The names of its sheets must come from `sheet_names`."""

    def __init__(self, content: BytesIO) -> None:
        super().__init__(content, {"in_memory": True})
        self._styles: dict[tuple[Any, ...], Any] = {}

    def style(self, properties: Mapping[str, Any]) -> Any:
        """Shared by all sheets."""
        if (key := tuple(properties.items())) not in self._styles:
            self._styles[key] = self.add_format(dict(properties))
        return self._styles[key]

    def _check_sheetname(self, sheetname: str, is_chartsheet: bool = False) -> str:
        """XlsxWriter's own compares each name with all before it."""
        return sheetname


class Sheet:
    """Filled from the top: a title, then lines and facts, then one table."""

    def __init__(self, book: Book, name: str, title: str) -> None:
        self._book = book
        self._sheet = sheet = book.add_worksheet(name)
        cell = {"valign": "top", "bottom": 1, "bottom_color": "#D0D5DD", "text_wrap": True}
        # The prefix keeps a name as text even after its cell is edited.
        text = {"quote_prefix": True}
        head = cell | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
        self._plain, self._head = book.style(text), book.style(head)
        self._heading = book.style({"bold": True})
        self._text = book.style(cell | text)
        self._entry = book.style(cell | {"bg_color": "#FFF9DB"})
        self._number, self._fact = (
            {
                whole: book.style(style | {"num_format": form, "align": "center"})
                for whole, form in ((True, "#,##0"), (False, "#,##0.00"))
            }
            for style in (cell, {"bold": True})
        )
        self._write(0, 0, title, book.style(text | {"bold": True, "font_size": 14}))
        self._row = 1
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(left=0.4, right=0.4, top=0.5)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        sheet.ignore_errors({"number_stored_as_text": f"A1:Z{_MOST_ROWS}"})

    def line(self, text: str) -> None:
        self._write(self._row, 0, text, self._plain)
        self._row += 1

    def section(self, heading: str, paragraphs: Sequence[str]) -> None:
        """Nothing is written if there are no paragraphs."""
        if paragraphs:
            self._write(self._row + 1, 0, heading, self._heading)
            self._row += 2
        for paragraph in paragraphs:
            for line in wrap(paragraph, _LONGEST_LINE):
                self.line(line)

    def fact(self, label: str, number: float) -> None:
        self._sheet.write_number(self._row, 1, number, self._fact[isinstance(number, int)])
        self.line(label)

    def table(
        self,
        rows: pl.DataFrame,
        *,
        first_width: int = 0,
        freeze: bool = True,
        choices: Mapping[str, Sequence[str]] | None = None,
        looks: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        """`choices` gives columns a drop-down. `looks` styles rows by their first cell."""
        sheet, top = self._sheet, self._row + 1
        if top + rows.height >= _MOST_ROWS:
            raise InputError(
                f"Sheet {sheet.name!r} needs {rows.height:,} rows, more than a workbook allows. "
                "Use changes.csv instead."
            )
        lines = np.ones(rows.height, int)
        for column, values in enumerate(rows):
            offered = (choices or {}).get(values.name, ())
            least = max((text_width(each) + _FILTER_BUTTON for each in offered), default=0)
            width, needed = _fit(values, max(least, 0 if column else first_width))
            lines = np.maximum(lines, needed)
            sheet.set_column(column, column, width + _PADDING)
            self._write(top, column, values.name, self._head)
            style = self._entry if offered else self._text
            self._column(top + 1, column, values.to_list(), style)
            if offered and rows.height:
                hint = f"Choose one of {', '.join(offered)}, or leave the cell blank."
                rule = {"validate": "list", "source": list(offered), "error_message": hint}
                sheet.data_validation(top + 1, column, top + rows.height, column, rule)
        for first, look in (looks or {}).items() if rows.height else ():
            style = self._book.style(look)
            rule = {"type": "formula", "criteria": f'=$A{top + 2}="{first}"', "format": style}
            sheet.conditional_format(top + 1, 0, top + rows.height, rows.width - 1, rule)
        # LibreOffice does not always make a row as tall as its wrapped text.
        for row, count in enumerate(lines.tolist(), top + 1):
            sheet.set_row(row, min(count * _LINE_POINTS + 2, _TALLEST_POINTS))
        sheet.autofilter(top, 0, top + rows.height, rows.width - 1)
        sheet.repeat_rows(top)
        if freeze:
            sheet.freeze_panes(top + 1, 0)

    def _column(
        self, top: int, column: int, values: Sequence[str | float | None], style: object
    ) -> None:
        for row, value in enumerate(values, top):
            if value is None or isinstance(value, str):
                self._write(row, column, value or "", style)
            else:
                self._sheet.write_number(row, column, value, self._number[isinstance(value, int)])

    def _write(self, row: int, column: int, text: str, style: object) -> None:
        if not text:
            self._sheet.write_blank(row, column, None, style)
        elif text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, unless it comes in pieces.
            self._sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            self._sheet.write_string(row, column, text, style)


def _fit(values: pl.Series, least: float) -> tuple[int, list[int]]:
    """A column's width, and the lines that each of its values takes."""
    form = "{:,.2f}" if values.dtype.is_float() else "{:,}" if values.dtype.is_integer() else "{}"
    cells = values.to_list()  # Quicker than polars on the short columns of thousands of sheets.
    texts = {value: "" if value is None else form.format(value) for value in set(cells)}
    heading = text_width(values.name) + _FILTER_BUTTON
    width = min(ceil(max(least, heading, *map(text_width, texts.values()))), _WIDEST)
    lines = {value: lines_needed(text, width) for value, text in texts.items()}
    return width, [lines[value] for value in cells]
