"""Workbooks of Excel 2007 and later."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.formats.packed import member_blocks, open_zip
from fairsub_pyomo.tables.formats.sheets.reader import FLAW, check_sheet
from fairsub_pyomo.tables.limits import MAX_SHEET_CELLS

_FILLED_CELL = r"""<(?:\w+:)?c\s[^>]*?\br=["'][A-Za-z]+[0-9]+["'](?:[^>]*[^/>])?>"""
_PLACE = r"""\br=["'](?<column>[A-Za-z]+)(?<row>[0-9]+)"""
_FORMULA_OR_ERROR = r"""<(?:\w+:)?f[\s/>]|\st=["']e["']"""
_COMPUTED_CELL = re.compile(
    rb"""<(?P<prefix>(?:\w+:)?)c(?=[\s>])(?=[^<>]*\st=["']e["']|[^<>]*>\s*<(?P=prefix)f[\s/>])"""
    rb"(?P<attributes>[^<>]*)(?<!/)>"
    rb"(?P<body>(?:[^<]++|<(?!/?(?P=prefix)c\b))*+)</(?P=prefix)c>"
)
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?:\s[^>]*)?(?:/>|>([^<]*))")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class Xlsx:
    def __init__(self, data: bytes, source: str) -> None:
        import fastexcel

        self._source = source
        with open_zip(data, source) as archive:
            parts = archive.infolist()
            computed = [
                each for each in parts if _survey(member_blocks(archive, each, source), source)
            ]
            data = _with_flaws_as_text(archive, computed) or data
        with _reading(source):
            self._reader = fastexcel.read_excel(data)
            self.sheets: list[str] = self._reader.sheet_names

    def cells(self, sheet: str, rows: int | None = None) -> pl.DataFrame:
        return self._load(sheet, "string", rows)

    def typed(self, sheet: str) -> pl.DataFrame:
        """Text can be read neither as a truth value, as numbers can, nor as a date."""
        pairs = zip(self._load(sheet, "boolean"), self._load(sheet, "datetime"), strict=True)
        return pl.DataFrame([truth.is_not_null() | date.is_not_null() for truth, date in pairs])

    def _load(
        self, sheet: str, kind: Literal["string", "boolean", "datetime"], rows: int | None = None
    ) -> pl.DataFrame:
        with _reading(f"{self._source}, sheet {sheet!r}"):
            return self._reader.load_sheet(
                sheet, header_row=None, skip_rows=None if rows else 0, n_rows=rows, dtypes=kind
            ).to_polars()


def _survey(blocks: Iterable[bytes], source: str) -> bool:
    """Refuse a sheet too large to hold, and say whether the part has formulas or errors."""
    height = width = 0
    computed, rest = False, b""
    for block in blocks:
        text, rest = pl.Series([(rest + block).decode("latin-1")]), block[-1000:]
        computed = computed or text.str.contains(_FORMULA_OR_ERROR)[0]
        cells = text.str.extract_all(_FILLED_CELL)[0]
        if len(cells):
            places = cells.str.extract_groups(_PLACE).struct.unnest()
            rows = places["row"].cast(pl.Int64, strict=False).fill_null(MAX_SHEET_CELLS + 1)
            height = max(height, int(rows.to_numpy().max()))
            width = max(width, *map(_column_number, places["column"].unique()))
            check_sheet(source, height, width)
    return computed


def _column_number(letters: str) -> int:
    return sum((ord(each) - 64) * 26**k for k, each in enumerate(reversed(letters[:7].upper())))


def _with_flaws_as_text(archive: zipfile.ZipFile, computed: list[zipfile.ZipInfo]) -> bytes | None:
    """A copy of the workbook, if it has cells that fastexcel would read as blank or fail on."""
    books = (name for name in archive.namelist() if name.lower().endswith("workbook.xml"))
    uncalculated = any(_UNCALCULATED.search(archive.read(name)) for name in books)
    marked = {
        part.filename: sheet
        for part in computed
        if "worksheets/" in part.filename.lower()
        and (sheet := _marked(archive.read(part), uncalculated))
    }
    if not marked:
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in dict.fromkeys(archive.namelist()):
            target.writestr(name, marked.get(name) or archive.read(name))
    return copy.getvalue()


def _marked(sheet: bytes, uncalculated: bool) -> bytes | None:
    """The sheet with `FLAW` in each cell that has no value, if there are any.

    Some programs write 0 for every formula, and ask for the workbook to be calculated.
    """
    results = (_value(each) for each in _COMPUTED_CELL.finditer(sheet))
    zeros = uncalculated and all(not each or each == b"0" or each[:1] == b"#" for each in results)

    def mark(cell: re.Match[bytes]) -> bytes:
        attributes, value = dict(_ATTRIBUTE.findall(cell["attributes"])), _value(cell)
        kind, prefix, place = attributes.get(b"t"), cell["prefix"], attributes.get(b"r", b"")
        saved = value or (value == b"" and kind in (b"str", b"inlineStr"))
        if kind != b"e" and saved and not (zeros and value == b"0"):
            return cell[0]
        error = (value or b"#N/A") if kind == b"e" else b""
        start = b'<%bc%b t="str">' % (prefix, b' r="%b"' % place if place else b"")
        text = FLAW.encode() + place + b" " + error
        return start + b"<%bv>%b</%bv></%bc>" % (prefix, text, prefix, prefix)

    marked = _COMPUTED_CELL.sub(mark, sheet)
    return None if marked == sheet else marked


def _value(cell: re.Match[bytes]) -> bytes | None:
    found = _VALUE.search(cell["body"])
    return (found[1] or b"") if found else None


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
