"""An instance: the moves, who schedules each node, and which equipment may replace which."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.network import Network
from fairsub_pyomo.tables.assembly import read_network
from fairsub_pyomo.tables.columns import check_roles
from fairsub_pyomo.tables.files import StrPath, open_tables
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.moves import Moves
from fairsub_pyomo.tables.nodes import Listing
from fairsub_pyomo.tables.table import Table

Frame = pl.DataFrame | pl.LazyFrame | Table


class Instance:
    """A checked schedule, built from polars frames.

    Without `nodes`, one scheduler owns every node. Without `compatibility`, any type may replace
    any other. `composites`, `site_limits`, `capacities`, `costs` and `schedulers` are the optional
    rules of the fleet. `columns` maps a role to the column that plays it, as in `{"origin":
    "from"}`. `skip_invalid` leaves out moves with a blank node or type. `decimal` ("point" or
    "comma") and `date_order` ("dmy", "mdy" or "ymd") say how to read text such as 1,234 and
    03/04/2025. Raises `InputError` if a table cannot be used.
    """

    moves: pl.DataFrame
    """The moves table under its own column names, with identifiers as text and no skipped row."""
    columns: Mapping[str, str]
    """The column of `moves` for each role that it fills."""
    files: Mapping[str, Path]
    """The file of each table that came from one."""
    network: Network
    source: Moves
    """For the package's own use: how the moves were written."""
    listing: Listing | None
    """For the package's own use: the nodes table."""
    read_seconds: float

    def __init__(
        self,
        moves: Frame,
        nodes: Frame | None = None,
        compatibility: Frame | None = None,
        *,
        composites: Frame | None = None,
        site_limits: Frame | None = None,
        capacities: Frame | None = None,
        costs: Frame | None = None,
        schedulers: Frame | None = None,
        columns: Mapping[str, str] | None = None,
        skip_invalid: bool = False,
        decimal: str | None = None,
        date_order: str | None = None,
    ) -> None:
        started = time.monotonic()
        columns, hints = columns or {}, Hints(decimal=decimal, date_order=date_order)
        check_roles(columns)
        tables = {"moves": Table.of(moves, "moves", hints)}
        given = {
            "nodes": nodes,
            "compatibility": compatibility,
            "composites": composites,
            "site_limits": site_limits,
            "capacities": capacities,
            "costs": costs,
            "schedulers": schedulers,
        }
        for name, frame in given.items():
            if frame is not None:
                tables[name] = Table.of(frame, name, hints)
        self.files = {name: table.path for name, table in tables.items() if table.path}
        self.source, self.network, self.listing = read_network(tables, columns, skip_invalid)
        self.moves, self.columns = self.source.frame, self.source.columns
        self.read_seconds = time.monotonic() - started

    def __repr__(self) -> str:
        network = self.network
        return (
            f"Instance(moves={int(network.count.sum())}, nodes={len(network.node_names)}, "
            f"types={len(network.equipment_names)}, schedulers={len(network.scheduler_names)})"
        )


def check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"Expected an Instance, not {type(instance).__name__}. "
            "Use read_instance(path) or Instance(moves, nodes, compatibility)."
        )


Reader = Callable[[Path], Instance]
"""`read_instance` with its other arguments set."""


def read_instance(
    path: StrPath,
    *,
    nodes: StrPath | None = None,
    compatibility: StrPath | None = None,
    composites: StrPath | None = None,
    site_limits: StrPath | None = None,
    capacities: StrPath | None = None,
    costs: StrPath | None = None,
    schedulers: StrPath | None = None,
    columns: Mapping[str, str] | None = None,
    skip_invalid: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Instance:
    """Read a folder, zip file or workbook of tables, or a moves file.

    A table given by its own argument overrides the one found there. `encoding` is the code page of
    text files that are not Unicode. The other arguments are those of `Instance`.
    """
    started = time.monotonic()
    check_roles(columns or {})
    given = {
        "nodes": nodes,
        "compatibility": compatibility,
        "composites": composites,
        "site_limits": site_limits,
        "capacities": capacities,
        "costs": costs,
        "schedulers": schedulers,
    }
    tables = open_tables(path, given, columns or {}, Hints(encoding, decimal, date_order))
    instance = Instance(
        **tables, columns=columns, skip_invalid=skip_invalid, decimal=decimal, date_order=date_order
    )
    instance.read_seconds = time.monotonic() - started
    return instance
