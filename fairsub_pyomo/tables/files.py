"""Finding and opening table files."""

from os import PathLike
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.table import Table, reading

StrPath = str | PathLike[str]
SUFFIXES = (".csv", ".parquet")


def find_table(folder: Path, name: str) -> Path | None:
    """The file in `folder` that holds the table `name`."""
    found = [path for suffix in SUFFIXES if (path := folder / f"{name}{suffix}").exists()]
    if len(found) > 1:
        raise InputError(
            f"{folder} holds both {found[0].name} and {found[1].name}. Remove the one not meant."
        )
    return found[0] if found else None


def open_table(file: StrPath) -> Table:
    """Open a file without reading it. Every CSV value is text, exactly as written."""
    path = Path(file)
    with reading(str(path)):
        if not path.is_file():
            problem = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {problem}. Check the path.")
        suffix = path.suffix.lower()
        if suffix == ".csv":
            rows = pl.scan_csv(path.absolute(), infer_schema=False, glob=False, raise_if_empty=True)
            return Table(rows, str(path), first_line=2, path=path.resolve())
        if suffix == ".parquet":
            rows = pl.scan_parquet(path.absolute(), glob=False)
            return Table(rows, str(path), path=path.resolve())
    raise InputError(f"{path} is not a .csv or .parquet file. Save it as one of these.")
