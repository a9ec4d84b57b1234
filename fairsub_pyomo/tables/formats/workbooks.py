"""Opening the sheets of a workbook. Every value is text, as in a CSV file."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.formats.decoding import Data, open_bytes
from fairsub_pyomo.tables.formats.header import HEAD_ROWS, filled
from fairsub_pyomo.tables.formats.heading import heading
from fairsub_pyomo.tables.formats.packed import open_zip
from fairsub_pyomo.tables.formats.sheets.flaws import as_shown, flaws_in, judged
from fairsub_pyomo.tables.formats.sheets.ods import CONTENT, Ods
from fairsub_pyomo.tables.formats.sheets.reader import FLAW, Reader
from fairsub_pyomo.tables.formats.sheets.xls import SIGNATURE, Xls
from fairsub_pyomo.tables.formats.sheets.xlsx import Xlsx
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.limits import check_unpacked
from fairsub_pyomo.tables.table import Table


def is_workbook(data: Data) -> bool:
    with open_bytes(data) as file:
        return file.read(4) in (SIGNATURE, b"PK\x03\x04")


class Workbook:
    """Its format is told by its content, since exports are often misnamed."""

    def __init__(self, data: Data, source: str, limit: int) -> None:
        data = data if isinstance(data, bytes) else data.read_bytes()
        kind: type[Reader] = Xls
        if not data.startswith(SIGNATURE):
            with open_zip(data, source) as archive:
                check_unpacked(source, sum(part.file_size for part in archive.infolist()), limit)
                kind = Ods if CONTENT in archive.namelist() else Xlsx
        self._reopen = partial(kind, data, source)
        self._reader = self._reopen()
        self.sheets = self._reader.sheets

    def is_empty(self, sheet: str) -> bool:
        try:
            return not self._reader.cells(sheet, 1).width
        except InputError:  # A chart on a sheet of its own.
            return True

    def head(self, sheet: str) -> list[tuple[str, ...]]:
        """The rows among which a header would be."""
        if self.is_empty(sheet):
            return []
        return self._reader.cells(sheet, HEAD_ROWS).fill_null("").rows()

    def open(self, sheet: str, source: str, expected: Collection[str], hints: Hints) -> Table:
        cells = self._reader.cells(sheet)
        flawed = [column.name for column in cells if column.str.starts_with(FLAW).any()]
        shown = cells.with_columns(as_shown(cells[name]) for name in flawed)
        rows = shown.head(HEAD_ROWS).fill_null("").rows()
        if not any(map(filled, rows)):
            _refuse_unsaved(cells.select(flawed), source, 1)
            raise InputError(f"{source} is empty. It needs a header, with the rows below it.")
        top, header = heading(source, rows, expected, hints.no_header)
        if not hints.no_header:
            _refuse_unsaved(cells.select(flawed)[top - 1 : top], f"{source}: the header", top)
        names = dict(zip(cells.columns, header, strict=True))
        flaws = {names[name]: flaws_in(cells[name][top:], top + 1) for name in flawed}
        errors = {error for each in flaws.values() for error in each["error"].unique() if error}
        table = Table(
            shown.slice(top).rename(names).lazy(),
            source,
            header,
            first_line=top + 1,
            errors=tuple(sorted(errors)),
            flaws={
                name: flaw
                for name, each in flaws.items()
                if (flaw := judged(each, f"{source}: column {name!r}", hints.nulls))
            },
        )
        types = partial(_cell_types, self._reopen, sheet, top, list(header))
        return replace(table, form=Form(".xlsx", sheet=sheet, cell_types=types))


def _refuse_unsaved(cells: pl.DataFrame, where: str, first_line: int) -> None:
    if cells.width:
        flaws = pl.concat(flaws_in(column, first_line) for column in cells)
        if flaw := judged(flaws.filter(error=""), where, ()):
            raise InputError(flaw.message)


def _cell_types(
    reopen: "partial[Reader]", sheet: str, top: int, names: Sequence[str]
) -> dict[str, pl.DataFrame]:
    reader = reopen()
    columns = zip(names, reader.cells(sheet)[top:], reader.typed(sheet)[top:], strict=True)
    return {
        name: pl.DataFrame({"text": text, "typed": typed})
        .drop_nulls()
        .unique("text", keep="first", maintain_order=True)
        for name, text, typed in columns
    }
