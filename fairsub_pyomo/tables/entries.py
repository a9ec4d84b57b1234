"""Whatever holds tables: a folder, a file, a file in a zip file, or a sheet."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.decoding import Data
from fairsub_pyomo.tables.delimited import open_delimited
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.limits import MAX_BYTES, check_limit, check_shape, unpacked_limit
from fairsub_pyomo.tables.packed import gunzip, members, unzip
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.workbooks import Workbook

TEXT = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm")
SUFFIXES = (*TEXT, ".parquet", *WORKBOOKS, ".zip")
FOLDER, SHEET = "folder", "sheet"


@dataclass(frozen=True, eq=False)
class Entry:
    source: str
    """What messages call it."""
    name: str
    stem: str
    kind: str
    """One of `SUFFIXES`, `FOLDER` or `SHEET`. Anything else cannot be read."""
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

    @cached_property
    def contents(self) -> list["Entry"] | None:
        """What could be a table within it, or None if it is a table itself."""
        with reading(self.source):
            if self.kind == FOLDER:
                paths = sorted(path for path in self.path.iterdir() if not path.is_dir())
                files = [_file(str(path), path.name, path) for path in paths]
                return [file for file in files if file.kind in SUFFIXES]
            if self.kind == ".zip":
                data = self._data()
                files = [self._member(data, name) for name in members(data, self.source)]
                return [file for file in files if file.kind in SUFFIXES and file.kind != ".zip"]
            if self.kind in WORKBOOKS:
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
                table = self.workbook.open(self.name, self.source, expected)
            elif self.kind in TEXT:
                table = open_delimited(self._data(), self.source, expected, hints.encoding)
            elif self.kind == ".parquet":
                data = self._data()
                rows = pl.scan_parquet(
                    data.absolute() if isinstance(data, Path) else data, glob=False
                )
                table = Table.of(rows, self.source)
                check_shape(self.source, rows.select(pl.len()).collect().item(), len(table.header))
            else:
                raise InputError(
                    f"{self.source} is not a .csv, .tsv, .txt, .xlsx, .parquet, .gz or .zip file. "
                    "Save it as one of these."
                )
            suffix = ".xlsx" if self.workbook else self.kind
            form = replace(table.form, suffix=suffix, gzipped=self.gzipped and suffix in TEXT)
            return replace(table, path=self.path.resolve(), form=form, hints=hints)

    @property
    def _limit(self) -> int:
        return unpacked_limit(self.path.stat().st_size)

    def _data(self) -> Data:
        check_limit(self.source, self.path.stat().st_size, MAX_BYTES, "bytes")
        data = self.unzip() if self.unzip else self.path
        return gunzip(data, self.source, self._limit) if self.gzipped else data

    def _member(self, data: Data, name: str) -> "Entry":
        source = f"{self.source}/{name}"
        read = partial(unzip, data, name, source, self._limit)
        return replace(_file(source, name, self.path), unzip=read)


def _file(source: str, name: str, path: Path) -> Entry:
    """`moves.gz` is taken for `moves.csv.gz`."""
    plain = PurePosixPath(name.replace("\\", "/").rpartition("/")[2].lower())
    if gzipped := plain.suffix == ".gz":
        plain = PurePosixPath(plain.stem)
    kind = plain.suffix or (".csv" if gzipped else "")
    stem = PurePosixPath(plain.stem)
    return Entry(
        source, name, stem.stem if stem.suffix in SUFFIXES else stem.name, kind, path, gzipped
    )
