"""An instance: the moves, who schedules each node, and which equipment may replace which."""

import time
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from fairsub_pyomo.core.network import Network
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.runtime.forks import check_not_forked
from fairsub_pyomo.tables.columns import check_roles
from fairsub_pyomo.tables.formats.files import StrPath, open_tables
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.schema.assembly import read_network
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.schema.nodes import Listing
from fairsub_pyomo.tables.schema.selection import Day, Selection, Where, texts
from fairsub_pyomo.tables.table import Table

Frame = pl.DataFrame | pl.LazyFrame | Table

DISTANCE_UNITS = ("miles", "km")


class Instance:
    """A checked schedule, built from polars frames.

    Without `nodes`, one scheduler owns every node. Without `compatibility`, any type may replace
    any other. `composites`, `site_limits`, `capacities`, `costs` and `schedulers` are the optional
    rules of the fleet. `columns` maps a role to the column that plays it, as in `{"origin":
    "from"}`. `skip_invalid` leaves out moves with a blank node or type. `decimal` ("point" or
    "comma") and `date_order` ("dmy", "mdy" or "ymd") say how to read text such as 1,234 and
    03/04/2025. `nulls` are texts that stand for a blank cell. `where`, as in `{"region": ["north",
    "east"]}`, and the days `from_date` and `until_date` choose the rows to plan. `distance_unit` is
    "miles" or "km". Raises `InputError` if a table cannot be used.
    """

    moves: pl.DataFrame
    """The rows that are planned, under their own column names, with identifiers as text."""
    columns: Mapping[str, str]
    """The column of `moves` for each role that it fills."""
    files: Mapping[str, Path]
    """The file of each table that came from one."""
    distance_unit: str
    skipped_rows: int
    """How many rows `skip_invalid` left out."""
    filtered_rows: int
    """How many rows `where`, `from_date` and `until_date` left out."""
    reading: dict[str, Any]
    """The arguments that were not at their defaults, fit for JSON and for `read_instance`."""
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
        nulls: str | Collection[str] = (),
        where: Where | None = None,
        from_date: Day | None = None,
        until_date: Day | None = None,
        distance_unit: str = "miles",
    ) -> None:
        check_not_forked()
        started = time.monotonic()
        columns = columns or {}
        check_roles(columns)
        hints = Hints(decimal=decimal, date_order=date_order, nulls=_nulls(nulls))
        selection = Selection.of(where, from_date, until_date)
        if distance_unit not in DISTANCE_UNITS:
            raise InputError(
                f"--distance-unit cannot be {distance_unit!r}. "
                f"Choose from {', '.join(DISTANCE_UNITS)}."
            )
        self.distance_unit = distance_unit
        self.reading = _given(
            columns=dict(columns),
            skip_invalid=bool(skip_invalid),
            decimal=decimal,
            date_order=date_order,
            nulls=list(hints.nulls),
            where=selection.where,
            from_date=selection.first and selection.first.isoformat(),
            until_date=selection.last and selection.last.isoformat(),
            distance_unit=distance_unit != "miles" and distance_unit,
        )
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
        self.source, self.network, self.listing = read_network(
            tables, columns, skip_invalid, selection
        )
        self.moves, self.columns = self.source.frame, self.source.columns
        self.skipped_rows, self.filtered_rows = self.source.invalid_rows, self.source.filtered_rows
        self.read_seconds = time.monotonic() - started

    def __repr__(self) -> str:
        network = self.network
        return (
            f"Instance(moves={int(network.count.sum())}, nodes={len(network.node_names)}, "
            f"types={len(network.equipment_names)}, schedulers={len(network.scheduler_names)})"
        )


def _nulls(nulls: str | Collection[str]) -> tuple[str, ...]:
    if (found := texts(nulls or ())) is None:
        raise InputError(f'nulls must be texts, not {nulls!r}. Write it as nulls=["NULL", "-1"].')
    return tuple(found)


def _given(**arguments: Any) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value}


def check_instance(instance: object) -> None:
    check_not_forked()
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
    no_header: bool = False,
    nulls: str | Collection[str] = (),
    where: Where | None = None,
    from_date: Day | None = None,
    until_date: Day | None = None,
    distance_unit: str = "miles",
) -> Instance:
    """Read a folder, zip file or workbook of tables, or a moves file.

    A table given by its own argument overrides the one found there. `encoding` is the code page of
    text files that are not Unicode. With `no_header`, the moves' columns are called "1", "2" and so
    on. The other arguments are those of `Instance`.
    """
    check_not_forked()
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
    hints = Hints(encoding, decimal, date_order, no_header=no_header, nulls=_nulls(nulls))
    instance = Instance(
        **open_tables(path, given, columns or {}, hints),
        columns=columns,
        skip_invalid=skip_invalid,
        decimal=decimal,
        date_order=date_order,
        nulls=nulls,
        where=where,
        from_date=from_date,
        until_date=until_date,
        distance_unit=distance_unit,
    )
    files = {name: str(Path(file).absolute()) for name, file in given.items() if file}
    instance.reading |= _given(**files, encoding=encoding, no_header=bool(no_header))
    instance.read_seconds = time.monotonic() - started
    return instance
