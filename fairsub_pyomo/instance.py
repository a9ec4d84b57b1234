"""An instance: the moves, who schedules each node, and which equipment may replace which."""

import time
from collections.abc import Mapping
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.network import Network
from fairsub_pyomo.tables.columns import check_roles, move_columns
from fairsub_pyomo.tables.files import StrPath, find_table, open_table
from fairsub_pyomo.tables.moves import read_network
from fairsub_pyomo.tables.table import Table


class Instance:
    """A checked schedule, built from polars frames.

    Without `nodes`, one scheduler owns every node. Without `compatibility`, any type may replace
    any other. `columns` maps a role to the column that plays it, as in `{"origin": "from"}`.
    Raises `InputError` if a table cannot be used.
    """

    moves: pl.DataFrame
    """The moves table under its own column names, with identifiers as text."""
    columns: Mapping[str, str]
    """The column of `moves` for each role that it fills."""
    files: Mapping[str, Path]
    """The file of each table that came from one."""
    network: Network
    read_seconds: float

    def __init__(
        self,
        moves: pl.DataFrame | pl.LazyFrame | Table,
        nodes: pl.DataFrame | pl.LazyFrame | Table | None = None,
        compatibility: pl.DataFrame | pl.LazyFrame | Table | None = None,
        *,
        columns: Mapping[str, str] | None = None,
    ) -> None:
        started = time.monotonic()
        columns = columns or {}
        check_roles(columns)
        tables = {"moves": Table.of(moves, "moves")}
        for name, frame in (("nodes", nodes), ("compatibility", compatibility)):
            if frame is not None:
                tables[name] = Table.of(frame, name)
        self.files = {name: table.path for name, table in tables.items() if table.path}
        self.columns = move_columns(tables["moves"], columns)
        self.moves, self.network = read_network(
            tables["moves"],
            tables.get("nodes"),
            tables.get("compatibility"),
            {**columns, **self.columns},
        )
        self.read_seconds = time.monotonic() - started

    def __repr__(self) -> str:
        network = self.network
        return (
            f"Instance(moves={int(network.count.sum())}, nodes={len(network.node_names)}, "
            f"types={len(network.equipment_names)}, schedulers={len(network.scheduler_names)})"
        )


def read_instance(
    path: StrPath,
    *,
    nodes: StrPath | None = None,
    compatibility: StrPath | None = None,
    columns: Mapping[str, str] | None = None,
) -> Instance:
    """Read a folder of tables, or a moves file. `nodes` and `compatibility` override a folder's."""
    moves = Path(path)
    if moves.is_dir():
        folder = moves
        found = find_table(folder, "moves")
        if found is None:
            raise InputError(
                f"{folder} holds no moves.csv or moves.parquet. "
                "Add one, or give the path of the moves file itself."
            )
        moves = found
        nodes = nodes or find_table(folder, "nodes")
        compatibility = compatibility or find_table(folder, "compatibility")
    return Instance(
        open_table(moves),
        None if nodes is None else open_table(nodes),
        None if compatibility is None else open_table(compatibility),
        columns=columns,
    )
