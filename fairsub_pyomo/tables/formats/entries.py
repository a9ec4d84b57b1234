"""Whatever holds tables: a folder, a file, a file in a zip file, or a sheet."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.formats.decoding import Data
from fairsub_pyomo.tables.formats.delimited import open_delimited
from fairsub_pyomo.tables.formats.packed import gunzip, members, unzip
from fairsub_pyomo.tables.formats.workbooks import Workbook, is_workbook
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.limits import MAX_BYTES, check_limit, check_shape, unpacked_limit
from fairsub_pyomo.tables.stamp import Stamp
from fairsub_pyomo.tables.table import Table, reading

TEXT = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (*TEXT, ".parquet", *WORKBOOKS, ".zip")
"""Files with any other are read as text, if they are."""
FOLDER, SHEET = "folder", "sheet"
_PACKED = (".bz2", ".xz", ".zst", ".7z", ".rar", ".tar")
_in_place = ContextVar("in_place", default=False)


@contextmanager
def reading_in_place() -> Iterator[None]:
    """Keep no copy of text files. Once one changes, the columns that were left in it are lost."""
    token = _in_place.set(True)
    try:
        yield
    finally:
        _in_place.reset(token)


@dataclass(frozen=True, eq=False)
class Entry:
    source: str
    """What messages call it."""
    name: str
    stem: str
    kind: str
    """A file's suffix, `FOLDER` or `SHEET`."""
    path: Path
    """What holds it on the disk."""
    gzipped: bool = False
    unzip: Callable[[], bytes] | None = None
    workbook: Workbook | None = None

    @classmethod
    def at(cls, path: Path) -> "Entry":
        with reading(str(path)):
            if path.is_dir():
                return cls(str(path), path.name, path.name, FOLDER, path)
            if not path.is_file():
                problem = "is not a file" if path.exists() else "does not exist"
                raise InputError(f"{path} {problem}. Check the path.")
        return _file(str(path), path.name, path)

    @property
    def is_usual(self) -> bool:
        """Whether its name marks it as a table, or as a holder of tables."""
        return self.kind in (*SUFFIXES, SHEET) and not (self.kind == ".zip" and self.unzip)

    @cached_property
    def contents(self) -> list["Entry"] | None:
        """What could be a table within it, or None if it is a table itself."""
        with reading(self.source):
            if self.kind == FOLDER:
                paths = sorted(self.path.iterdir())
                return [
                    _file(str(path), path.name, path)
                    for path in paths
                    if not path.name.startswith(".") and (path.suffix or not path.is_dir())
                ]
            if self.kind == ".zip" and not self.unzip:
                data = self._data()
                return [self._member(data, name) for name in members(data, self.source)]
            # Many programs export text under the name .xls.
            if self.kind in WORKBOOKS and (self.kind != ".xls" or is_workbook(self._data())):
                book = Workbook(self._data(), self.source, self._limit)
                return [
                    Entry(f"{self.source}, sheet {n!r}", n, n, SHEET, self.path, workbook=book)
                    for n in book.sheets
                ]
        return None

    def open(self, expected: Collection[str], hints: Hints) -> Table:
        """The table, whose header is the row with the most `expected` column names."""
        with reading(self.source):
            if self.workbook:
                table = self.workbook.open(self.name, self.source, expected, hints)
            elif self.kind == ".zip":
                raise InputError(f"{self.source} is a zip file within a zip file. Unpack it.")
            elif self.kind == ".parquet":
                table = self._open_parquet(hints)
            else:
                data = self._data() if _in_place.get() else self._bytes()
                stamp = Stamp.of(data.absolute()) if isinstance(data, Path) else None
                table = replace(open_delimited(data, self.source, expected, hints), stamp=stamp)
                suffix = ".txt" if self.kind == ".xls" else self.kind
                table.form = replace(table.form, suffix=suffix, gzipped=self.gzipped)
            form = replace(table.form, headed=not hints.no_header)
            return replace(table, path=self.path.resolve(), form=form, hints=hints, repeatable=True)

    def _open_parquet(self, hints: Hints) -> Table:
        rows = pl.scan_parquet(self._bytes())
        table = Table.of(rows, self.source)
        check_shape(self.source, rows.select(pl.len()).collect().item(), len(table.header))
        if hints.no_header:
            table.header = {name: str(k) for k, name in enumerate(table.header, 1)}
        return replace(table, form=Form(".parquet"))

    @property
    def _limit(self) -> int:
        return unpacked_limit(self.path.stat().st_size)

    def _data(self) -> Data:
        check_limit(self.source, self.path.stat().st_size, MAX_BYTES, "bytes")
        data = self.unzip() if self.unzip else self.path
        return gunzip(data, self.source, self._limit) if self.gzipped else data

    def _bytes(self) -> bytes:
        """They are kept, as the smallest form of the columns that may be asked for later."""
        return data.read_bytes() if isinstance(data := self._data(), Path) else data

    def _member(self, data: Data, name: str) -> "Entry":
        source = f"{self.source}/{name}"
        read = partial(unzip, data, name, source, self._limit)
        return replace(_file(source, name, self.path), unzip=read)


def _file(source: str, name: str, path: Path) -> Entry:
    """`moves.gz` is taken for `moves.csv.gz`. `moves.csv.bak` is not named moves."""
    plain = PurePosixPath(name.replace("\\", "/").rpartition("/")[2].lower())
    if gzipped := plain.suffix == ".gz":
        plain = PurePosixPath(plain.stem)
    kind = plain.suffix or (".csv" if gzipped else "")
    stem = PurePosixPath(plain.stem)
    twice = stem.suffix in SUFFIXES and kind in SUFFIXES + _PACKED
    return Entry(source, name, stem.stem if twice else stem.name, kind, path, gzipped)
