"""The tables of a generated instance."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path

import polars as pl
import polars.selectors as cs

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.output.checks import check_writable
from fairsub_pyomo.output.content import Content, Writer
from fairsub_pyomo.output.files import write_files

FORMATS = ("csv", "parquet")
RULE_TABLES = ("composites", "site_limits", "costs")
AS_TEXT = (cs.enum() | cs.by_name("move_id", require_all=False)).cast(pl.String)
_FLAGS = dict.fromkeys(RULE_TABLES, "rules") | {"stock": "stock"}


@dataclass(frozen=True, eq=False)
class Tables:
    moves: pl.DataFrame
    nodes: pl.DataFrame
    compatibility: pl.DataFrame | None
    """`None` where any type may replace any other."""
    composites: pl.DataFrame | None = None
    site_limits: pl.DataFrame | None = None
    costs: pl.DataFrame | None = None
    stock: pl.DataFrame | None = None
    capacities: pl.DataFrame | None = None
    schedulers: pl.DataFrame | None = None
    change_limits: pl.DataFrame | None = None

    def write(self, folder: str | Path, format: str = "csv") -> None:
        """Write an instance folder, creating it if needed and replacing tables of that format."""
        frames = {name: frame for name, frame in vars(self).items() if frame is not None}
        prepare_folder(folder, format, frames)
        contents: dict[str, Content] = {
            f"{name}.{format}": Writer(partial(_write_in_pieces, frame, format))
            for name, frame in reversed(frames.items())  # Without moves, a folder is no instance.
        }
        write_files(Path(folder), contents)


def _write_in_pieces(frame: pl.DataFrame, format: str, path: Path) -> None:
    """Only a piece at a time is held as text."""
    text = frame.lazy().with_columns(AS_TEXT)
    with path.open("wb") as file:
        if format == "csv":
            text.sink_csv(file, datetime_format="%Y-%m-%dT%H:%M:%S")
        else:
            text.sink_parquet(file)


def prepare_folder(folder: str | Path, format: str, tables: Collection[str]) -> None:
    """Refuse a folder that cannot be written, or would be left with a table of another instance."""
    if format not in FORMATS:
        raise InputError(f"There is no table format {format!r}. Choose 'csv' or 'parquet'.")
    check_writable(Path(folder))
    for table in fields(Tables):
        for other in FORMATS:
            path = Path(folder, f"{table.name}.{other}")
            if path.is_dir():
                raise InputError(f"Cannot write {path}, which is a folder. Choose another --out.")
            if table.name not in tables and path.exists():
                flag = _FLAGS.get(table.name)
                remedy = f"Remove it, add --{flag}," if flag else "Remove it,"
                raise InputError(
                    f"{path} would be left to act on an instance that has no "
                    f"{flag or 'such table'}. {remedy} or choose another folder."
                )
            if other != format and path.exists():
                raise InputError(
                    f"{path} would be left beside the new {table.name}.{format}. "
                    "Remove it, or choose another folder."
                )
