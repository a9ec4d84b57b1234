"""Workbooks of Excel 97 to 2003. fastexcel would read their error cells as blank, unseen."""

import io
from datetime import timedelta
from typing import Any

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.formats.sheets.reader import DAY_ZERO, Cell, flaw, grids, moment, number

SIGNATURE = b"\xd0\xcf\x11\xe0"


class Xls:
    def __init__(self, data: bytes, source: str) -> None:
        import xlrd

        try:
            self._book = xlrd.open_workbook(
                file_contents=data, logfile=io.StringIO(), ragged_rows=True
            )
        except Exception as error:  # Damage raises errors of every class.
            raise InputError(
                f"{source} is locked, damaged or no workbook. Open it in a spreadsheet and save "
                "it as .xlsx with no password."
            ) from error
        self.sheets: list[str] = self._book.sheet_names()

    def cells(self, sheet: str, rows: int | None = None) -> pl.DataFrame:
        return self._grids(sheet)[0][:rows]

    def typed(self, sheet: str) -> pl.DataFrame:
        return self._grids(sheet)[1]

    def _grids(self, sheet: str) -> tuple[pl.DataFrame, pl.DataFrame]:
        rows = self._book.sheet_by_name(sheet).get_rows()
        return grids(
            [self._cell(cell, row, column) for column, cell in enumerate(cells)]
            for row, cells in enumerate(rows)
        )

    def _cell(self, cell: Any, row: int, column: int) -> Cell:
        import xlrd

        kind, value = cell.ctype, cell.value
        if kind == xlrd.XL_CELL_ERROR:
            return flaw(row, column, xlrd.error_text_from_code.get(value, "#N/A"))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return "true" if value else "false", True
        if kind == xlrd.XL_CELL_DATE and 0 <= value < 60:
            return moment(DAY_ZERO + timedelta(value))
        if kind == xlrd.XL_CELL_DATE and 0 < value < 2_900_000:
            return moment(xlrd.xldate_as_datetime(value, self._book.datemode))
        if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return number(value)
        return value or None, False
