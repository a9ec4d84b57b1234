"""The three tables of a generated instance."""

from dataclasses import dataclass, fields
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import InputError

FORMATS = ("csv", "parquet")


@dataclass(frozen=True, eq=False)
class Tables:
    moves: pl.DataFrame
    nodes: pl.DataFrame
    compatibility: pl.DataFrame

    def write(self, folder: str | Path, format: str = "csv") -> None:
        """Write an instance folder, creating it if needed and replacing tables of that format."""
        prepare_folder(folder, format)
        for table in fields(self):
            frame: pl.DataFrame = getattr(self, table.name)
            path = Path(folder, f"{table.name}.{format}")
            try:
                if format == "csv":
                    frame.write_csv(path, datetime_format="%Y-%m-%dT%H:%M:%S")
                else:
                    frame.write_parquet(path)
            except OSError as error:
                raise InputError(f"Cannot write {path}: {error}. Choose another folder.") from error


def prepare_folder(folder: str | Path, format: str) -> None:
    """Create the folder, unless writing there would leave one table in two formats."""
    if format not in FORMATS:
        raise InputError(f"There is no table format {format!r}. Choose 'csv' or 'parquet'.")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot create the folder {folder}: {error.strerror}. Choose another folder."
        ) from error
    for table in fields(Tables):
        for other in FORMATS:
            path = Path(folder, f"{table.name}.{other}")
            if other != format and path.exists():
                raise InputError(
                    f"{path} would be left beside the new {table.name}.{format}. "
                    "Remove it, or choose another folder."
                )
