"""Opening the sheets of a workbook. Every value is text, as in a CSV file."""

import logging
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.decoding import Data, open_bytes
from fairsub_pyomo.tables.header import (
    HEAD_ROWS,
    column_names,
    filled,
    find_header,
    warn_of_rows_above,
)
from fairsub_pyomo.tables.limits import MAX_SHEET_CELLS, check_limit, check_unpacked
from fairsub_pyomo.tables.packed import member_blocks, open_zip
from fairsub_pyomo.tables.table import Table

logger = logging.getLogger("fairsub_pyomo")

_FILLED_CELL = r"""<(?:\w+:)?c\s[^>]*?\br=["'][A-Za-z]+[0-9]+["'](?:[^>]*[^/>])?>"""
_PLACE = r"""\br=["'](?<column>[A-Za-z]+)(?<row>[0-9]+)"""


class Workbook:
    def __init__(self, data: Data, source: str, limit: int) -> None:
        import fastexcel

        with open_bytes(data) as file:
            if file.read(4) == b"\xd0\xcf\x11\xe0":
                raise InputError(
                    f"{source} is an old or locked workbook. Save it as .xlsx with no password."
                )
        with open_zip(data, source) as archive:
            parts = archive.infolist()
            check_unpacked(source, sum(part.file_size for part in parts), limit)
            errors = sum(_survey(member_blocks(archive, part, source), source) for part in parts)
        if errors:
            logger.warning(
                "%s has cells with errors such as #N/A, %s in all. They are read as blank.",
                source,
                f"{errors:,}",
            )
        with _reading(source):
            self._reader = fastexcel.read_excel(data)
            self.sheets: list[str] = self._reader.sheet_names

    def is_empty(self, sheet: str) -> bool:
        try:
            with _reading(sheet):
                top = self._reader.load_sheet(sheet, header_row=None, n_rows=1, dtypes="string")
                return not top.width
        except InputError:  # A chart on a sheet of its own.
            return True

    def open(self, sheet: str, source: str, expected: Collection[str]) -> Table:
        with _reading(source):
            loaded = self._reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
            cells = loaded.to_polars()
        rows = cells.head(HEAD_ROWS).fill_null("").rows()
        if not any(map(filled, rows)):
            raise InputError(f"{source} is empty. It needs a header, with the rows below it.")
        at = find_header(rows, expected)
        warn_of_rows_above(source, rows, at)
        header = column_names(rows[at])
        cells.columns = list(header)
        return Table(cells.slice(at + 1).lazy(), source, header, first_line=at + 2)


def _survey(blocks: Iterable[bytes], source: str) -> int:
    """Count a part's error cells, and refuse a sheet too large to hold.

    The reader makes room for every cell up to the last, even if only two have values.
    """
    height = width = errors = 0
    rest = b""
    for block in blocks:
        errors += block.count(b' t="e"')
        text, rest = (rest + block).decode("latin-1"), block[-1000:]
        cells = pl.Series([text]).str.extract_all(_FILLED_CELL)[0]
        if len(cells):
            places = cells.str.extract_groups(_PLACE).struct.unnest()
            rows = places["row"].cast(pl.Int64, strict=False).fill_null(MAX_SHEET_CELLS + 1)
            height = max(height, int(rows.to_numpy().max()))
            width = max(width, *map(_column_number, places["column"].unique()))
            remedy = "Clear any stray cell far from the table, or save the table as CSV."
            check_limit(source, height * width, MAX_SHEET_CELLS, "cells in one sheet", remedy)
    return errors


def _column_number(letters: str) -> int:
    return sum((ord(each) - 64) * 26**k for k, each in enumerate(reversed(letters[:7].upper())))


@contextmanager
def _reading(source: str) -> Iterator[None]:
    import fastexcel

    try:
        yield
    except BaseException as error:
        # The reader's panics have a class that cannot be imported.
        panic = type(error).__name__ == "PanicException"
        if not panic and not isinstance(error, fastexcel.FastExcelError | RuntimeError):
            raise
        detail = str(error).strip().partition("\n")[0][:200]
        raise InputError(
            f"{source} cannot be read: {detail}. Open it in a spreadsheet and save it as .xlsx."
        ) from error
