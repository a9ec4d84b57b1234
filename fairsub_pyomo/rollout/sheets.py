"""Writing printable sheets on which text is only ever text."""

from collections.abc import Sequence
from textwrap import wrap

import polars as pl
from xlsxwriter import Workbook

from fairsub_pyomo.errors import InputError

_WIDEST = 52
_LONGEST_LINE = 110
_MOST_ROWS = 1 << 20
_A4 = 9


class Sheet:
    """Filled from the top: a title, then lines and facts, then one table."""

    def __init__(self, book: Workbook, name: str, title: str) -> None:
        self._sheet = sheet = book.add_worksheet(name)
        cell = {"valign": "top", "bottom": 1, "bottom_color": "#D0D5DD", "text_wrap": True}
        # The prefix keeps a name as text even after its cell is edited.
        text = {"quote_prefix": True}
        head = cell | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
        self._plain, self._head = book.add_format(text), book.add_format(head)
        self._heading = book.add_format({"bold": True})
        self._text = book.add_format(cell | text)
        self._number, self._fact = (
            {
                whole: book.add_format(style | {"num_format": form, "align": "center"})
                for whole, form in ((True, "#,##0"), (False, "#,##0.00"))
            }
            for style in (cell, {"bold": True})
        )
        self._write(0, 0, title, book.add_format(text | {"bold": True, "font_size": 14}))
        self._row = 1
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(_A4)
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

    def table(self, rows: pl.DataFrame, *, first_width: int = 0, freeze: bool = True) -> None:
        sheet, top = self._sheet, self._row + 1
        if top + rows.height >= _MOST_ROWS:
            raise InputError(
                f"Sheet {sheet.name!r} needs {rows.height:,} rows, more than a workbook allows. "
                "Use changes.csv instead."
            )
        for column, values in enumerate(rows):
            shown = values.round(2) if values.dtype.is_float() else values
            longest = shown.cast(pl.String).str.len_chars().to_numpy().max(initial=0)
            # The header needs room for its filter button.
            width = max(longest + 2, len(values.name) + 4, 0 if column else first_width)
            sheet.set_column(column, column, min(int(width), _WIDEST))
            self._write(top, column, values.name, self._head)
            self._column(top + 1, column, values.to_list())
        sheet.autofilter(top, 0, top + rows.height, rows.width - 1)
        sheet.repeat_rows(top)
        if freeze:
            sheet.freeze_panes(top + 1, 0)

    def _column(self, top: int, column: int, values: Sequence[str | float]) -> None:
        for row, value in enumerate(values, top):
            if isinstance(value, str):
                self._write(row, column, value, self._text)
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
