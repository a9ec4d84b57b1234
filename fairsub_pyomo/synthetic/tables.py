"""The three tables of a generated instance."""

from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.output.checks import check_writable
from fairsub_pyomo.output.content import Content, Writer
from fairsub_pyomo.output.files import write_files

FORMATS = ("csv", "parquet")


@dataclass(frozen=True, eq=False)
class Tables:
    moves: pl.DataFrame
    nodes: pl.DataFrame
    compatibility: pl.DataFrame

    def write(self, folder: str | Path, format: str = "csv") -> None:
        """Write an instance folder, creating it if needed and replacing tables of that format."""
        prepare_folder(folder, format)
        contents: dict[str, Content] = {}
        for table in reversed(fields(self)):  # Without its moves, a folder is no instance.
            frame: pl.DataFrame = getattr(self, table.name)
            as_csv = Writer(partial(frame.write_csv, datetime_format="%Y-%m-%dT%H:%M:%S"))
            contents[f"{table.name}.{format}"] = as_csv if format == "csv" else frame
        write_files(Path(folder), contents)


def prepare_folder(folder: str | Path, format: str) -> None:
    """Refuse a folder that cannot be written, or would be left with one table in two formats."""
    if format not in FORMATS:
        raise InputError(f"There is no table format {format!r}. Choose 'csv' or 'parquet'.")
    check_writable(Path(folder))
    for table in fields(Tables):
        for other in FORMATS:
            path = Path(folder, f"{table.name}.{other}")
            if path.is_dir():
                raise InputError(f"Cannot write {path}, which is a folder. Choose another --out.")
            if other != format and path.exists():
                raise InputError(
                    f"{path} would be left beside the new {table.name}.{format}. "
                    "Remove it, or choose another folder."
                )
