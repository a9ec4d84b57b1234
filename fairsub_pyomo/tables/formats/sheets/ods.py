"""OpenDocument spreadsheets. fastexcel would read their times and error cells as blank, unseen."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import IO
from xml.etree.ElementTree import Element, ParseError, iterparse

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.formats.packed import open_zip
from fairsub_pyomo.tables.formats.sheets.reader import (
    DAY_ZERO,
    Cell,
    check_sheet,
    flaw,
    grids,
    moment,
    number,
)
from fairsub_pyomo.tables.limits import MAX_COLUMNS, check_limit

CONTENT = "content.xml"

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_BLANK: Cell = (None, False)


class Ods:
    def __init__(self, data: bytes, source: str) -> None:
        with open_zip(data, source) as archive, archive.open(CONTENT) as file:
            try:
                self._grids = {name: grids(rows) for name, rows in _sheets(file, source)}
            except (ParseError, KeyError) as error:
                raise InputError(
                    f"{source} is locked or damaged. Open it in a spreadsheet and save it again "
                    "with no password."
                ) from error
        self.sheets = list(self._grids)

    def cells(self, sheet: str, rows: int | None = None) -> pl.DataFrame:
        return self._grids[sheet][0][:rows]

    def typed(self, sheet: str) -> pl.DataFrame:
        return self._grids[sheet][1]


def _sheets(file: IO[bytes], source: str) -> Iterator[tuple[str, list[list[Cell]]]]:
    """Equal rows and cells are stored once, with a count. Empty ones run to the sheet's edge."""
    rows: list[list[Cell]] = []
    height = width = 0
    for _, element in iterparse(file):
        if element.tag == _TABLE + "table-row":
            repeats = int(element.get(_TABLE + "number-rows-repeated", 1))
            if row := _row(element, height, source):
                width = max(width, len(row))
                check_sheet(source, height + repeats, width)
                rows += [[]] * (height - len(rows)) + [row] * repeats
            height += repeats
            element.clear()
        elif element.tag == _TABLE + "table":
            yield element.get(_TABLE + "name", ""), rows
            rows, height, width = [], 0, 0


def _row(element: Element, row: int, source: str) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for each in element:
        repeats = int(each.get(_TABLE + "number-columns-repeated", 1))
        if (cell := _cell(each, row, column))[0]:
            check_limit(source, column + repeats, MAX_COLUMNS, "columns")
            cells += [_BLANK] * (column - len(cells)) + [cell] * repeats
        column += repeats
    return cells


def _cell(cell: Element, row: int, column: int) -> Cell:
    kind = cell.get(_OFFICE + "value-type")
    if kind in ("float", "percentage", "currency"):
        return number(float(cell.attrib[_OFFICE + "value"]))
    if kind == "boolean":
        return cell.attrib[_OFFICE + "boolean-value"].lower(), True
    if kind == "date":
        return moment(datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"]))
    if kind == "time" and (found := _DURATION.fullmatch(cell.attrib[_OFFICE + "time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        length = timedelta(days, seconds, hours=hours, minutes=minutes)
        return moment(DAY_ZERO - length if found[1] else DAY_ZERO + length)
    lines = cell.findall(_TEXT + "p")
    text = "\n".join(map(_text, lines))
    if cell.get(_CALC_TYPE) == "error":
        return flaw(row, column, text or "#N/A")
    if kind is None and not lines and cell.get(_TABLE + "formula"):
        return flaw(row, column)
    return cell.get(_OFFICE + "string-value") or text or None, False


def _text(element: Element) -> str:
    if element.tag in _SPACES:
        return _SPACES[element.tag] * min(int(element.get(_TEXT + "c", 1)), 100)
    return (element.text or "") + "".join(_text(each) + (each.tail or "") for each in element)
