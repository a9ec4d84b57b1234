"""The tables of a generated instance."""

from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.output.checks import check_writable
from fairsub_pyomo.output.content import Content, Writer
from fairsub_pyomo.output.files import write_files

FORMATS = ("csv", "parquet")
_RULE_TABLES = ("composites", "site_limits", "costs")


@dataclass(frozen=True, eq=False)
class Tables:
    moves: pl.DataFrame
    nodes: pl.DataFrame
    compatibility: pl.DataFrame
    composites: pl.DataFrame | None = None
    site_limits: pl.DataFrame | None = None
    costs: pl.DataFrame | None = None
    stock: pl.DataFrame | None = None

    def write(self, folder: str | Path, format: str = "csv") -> None:
        """Write an instance folder, creating it if needed and replacing tables of that format."""
        frames = {name: frame for name, frame in vars(self).items() if frame is not None}
        rules = any(name in frames for name in _RULE_TABLES)
        prepare_folder(folder, format, rules, stock="stock" in frames)
        contents: dict[str, Content] = {}
        for name, frame in reversed(frames.items()):  # Without its moves, a folder is no instance.
            as_csv = Writer(partial(frame.write_csv, datetime_format="%Y-%m-%dT%H:%M:%S"))
            contents[f"{name}.{format}"] = as_csv if format == "csv" else frame
        write_files(Path(folder), contents)


def prepare_folder(
    folder: str | Path, format: str, rules: bool = False, stock: bool = False
) -> None:
    """Refuse a folder that cannot be written, or would be left with a table of another instance."""
    if format not in FORMATS:
        raise InputError(f"There is no table format {format!r}. Choose 'csv' or 'parquet'.")
    check_writable(Path(folder))
    unwanted = dict.fromkeys(() if rules else _RULE_TABLES, "rules")
    unwanted |= {} if stock else {"stock": "stock"}
    for table in fields(Tables):
        for other in FORMATS:
            path = Path(folder, f"{table.name}.{other}")
            if path.is_dir():
                raise InputError(f"Cannot write {path}, which is a folder. Choose another --out.")
            if (flag := unwanted.get(table.name)) and path.exists():
                raise InputError(
                    f"{path} would be left to act on an instance that has no {flag}. "
                    f"Remove it, add --{flag}, or choose another folder."
                )
            if other != format and path.exists():
                raise InputError(
                    f"{path} would be left beside the new {table.name}.{format}. "
                    "Remove it, or choose another folder."
                )
