"""An instance: the moves, who schedules each node, and which equipment may replace which."""

import copy
import inspect
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property, wraps
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

import polars as pl

from fairsub_pyomo.core.network import Network
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.assembly import read_inputs, read_rulebook, restocked
from fairsub_pyomo.rules.registry import OPTIONAL_TABLES, TABLES
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.rules.timeline_reader import TimelineReader, checked_turnaround
from fairsub_pyomo.runtime.forks import check_not_forked
from fairsub_pyomo.tables.columns import check_roles
from fairsub_pyomo.tables.formats.files import StrPath, open_table, open_tables
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.schema.assembly import read_network
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.schema.nodes import Listing
from fairsub_pyomo.tables.schema.selection import Day, Selection, Where, texts
from fairsub_pyomo.tables.table import Table, UserFrame

Frame = UserFrame | Table

DISTANCE_UNITS = ("miles", "km")

Function = TypeVar("Function", bound=Callable[..., Any])


def _taking_tables(function: Function) -> Function:
    """Spell `**tables` out as a keyword for each optional table, and refuse any other."""
    *named, rest = inspect.signature(function).parameters.values()
    tables = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=None, annotation=rest.annotation)
        for name in OPTIONAL_TABLES
        if name not in {each.name for each in named}
    ]
    signature = inspect.signature(function).replace(parameters=[*named, *tables])

    @wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        signature.bind(*args, **kwargs)
        return function(*args, **kwargs)

    checked.__signature__ = signature  # type: ignore[attr-defined]
    return cast(Function, checked)


class Instance:
    """A checked schedule, built from polars or pandas frames.

    Without `nodes`, one scheduler owns every node. Without `compatibility`, any type may replace
    any other. Each other table, such as `site_limits` or `costs`, is a keyword of its name.
    `columns` maps a role to the column that plays it, as in `{"origin": "from"}`. `skip_invalid`
    leaves out moves with a blank node or type. `decimal` ("point" or "comma") and `date_order`
    ("dmy", "mdy" or "ymd") say how to read text such as 1,234 and 03/04/2025. `nulls` are texts
    that stand for a blank cell. `where`, as in `{"region": ["north", "east"]}`, and the days
    `from_date` and `until_date` choose the rows to plan. `distance_unit` is "miles" or "km".
    `stock` is a table, "planned" or "off", and an arriving unit can leave `turnaround` minutes
    later. Raises `InputError` if a table cannot be used.
    """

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
    rulebook: Rulebook
    """For the package's own use: the rules that the tables set."""
    source: Moves
    """For the package's own use: how the moves were written."""
    listing: Listing | None
    """For the package's own use: the nodes table."""
    read_seconds: float

    @_taking_tables
    def __init__(
        self,
        moves: Frame,
        nodes: Frame | None = None,
        compatibility: Frame | None = None,
        *,
        columns: Mapping[str, str] | None = None,
        skip_invalid: bool = False,
        decimal: str | None = None,
        date_order: str | None = None,
        nulls: str | Collection[str] = (),
        where: Where | None = None,
        from_date: Day | None = None,
        until_date: Day | None = None,
        distance_unit: str = "miles",
        turnaround: float = 0,
        **tables: Frame | str | None,
    ) -> None:
        check_not_forked()
        started = time.monotonic()
        columns = columns or {}
        check_roles(columns, TABLES)
        hints = Hints(decimal=decimal, date_order=date_order, nulls=_nulls(nulls))
        selection = Selection.of(where, from_date, until_date)
        if distance_unit not in DISTANCE_UNITS:
            raise InputError(
                f"--distance-unit cannot be {distance_unit!r}. "
                f"Choose from {', '.join(DISTANCE_UNITS)}."
            )
        self.distance_unit, turnaround = distance_unit, checked_turnaround(turnaround)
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
            turnaround=turnaround,
        )
        given = {"nodes": nodes, "compatibility": compatibility, **tables}
        words = _words(given)
        self.reading |= words
        opened = {"moves": Table.of(moves, "moves", hints)}
        for name in OPTIONAL_TABLES:
            if given.get(name) is not None and name not in words:
                opened[name] = Table.of(cast(Frame, given[name]), name, hints)
        self.files = {name: table.path for name, table in opened.items() if table.path}
        self.source, network, sites = read_network(opened, columns, skip_invalid, selection, TABLES)
        inputs = read_inputs(network, self.source, opened, words, sites.left_out, turnaround)
        self.rulebook, self._inputs = read_rulebook(inputs), replace(inputs, tables={}, words={})
        self.network, self.listing = self.rulebook.network, sites.listing
        self.columns = self.source.columns
        self.skipped_rows, self.filtered_rows = self.source.invalid_rows, self.source.filtered_rows
        self.read_seconds = time.monotonic() - started

    @cached_property
    def moves(self) -> pl.DataFrame:
        """The rows that are planned, under their own column names, with identifiers as text."""
        return self.source.cells.whole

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


def _words(tables: Mapping[str, Any]) -> dict[str, str]:
    return {name: given for name, given in tables.items() if TABLES[name].is_word(given)}


def _given(**arguments: Any) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value}


def check_instance(instance: object) -> None:
    check_not_forked()
    if not isinstance(instance, Instance):
        raise InputError(
            f"Expected an Instance, not {type(instance).__name__}. "
            "Use read_instance(path) or Instance(moves, nodes, compatibility)."
        )


def with_stock(
    instance: Instance, stock: StrPath | Frame | None, turnaround: float | None
) -> Instance:
    """The instance as if it had been read with these arguments. None keeps what it has."""
    check_instance(instance)
    if stock is None and turnaround is None:
        return instance
    other, inputs, moves = copy.copy(instance), instance._inputs, instance.source
    reading, files = dict(instance.reading), dict(instance.files)
    if turnaround is not None:
        minutes = reading["turnaround"] = checked_turnaround(turnaround)
        inputs = other._inputs = replace(
            inputs, times=TimelineReader(inputs.network, moves, minutes)
        )
    if words := _words({"stock": stock}):
        inputs, reading = replace(inputs, words=words), reading | words
    elif stock is not None:
        hints, reading["stock"] = replace(moves.table.hints, no_header=False), None
        if isinstance(stock, str | PathLike):
            table = open_table(stock, "stock", TABLES["stock"].expected(moves.named), hints, TABLES)
            files["stock"], reading["stock"] = (
                table.path or Path(stock),
                str(Path(stock).absolute()),
            )
        else:
            table = Table.of(stock, "stock", hints)
        inputs = replace(inputs, tables={"stock": RuleTable(table, moves.named)})
    other.rulebook = restocked(instance.rulebook, inputs)
    other.reading, other.files = _given(**reading), files
    return other


Reader = Callable[[Path], Instance]
"""`read_instance` with its other arguments set."""


@_taking_tables
def read_instance(
    path: StrPath,
    *,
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
    turnaround: float = 0,
    **tables: StrPath | None,
) -> Instance:
    """Read a folder, zip file or workbook of tables, or a moves file.

    A table given by its own argument overrides the one found there. `encoding` is the code page of
    text files that are not Unicode. With `no_header`, the moves' columns are called "1", "2" and so
    on. The other arguments are those of `Instance`.
    """
    check_not_forked()
    started = time.monotonic()
    check_roles(columns or {}, TABLES)
    hints = Hints(encoding, decimal, date_order, no_header=no_header, nulls=_nulls(nulls))
    words = _words(tables)
    opened: dict[str, Any] = open_tables(path, tables, columns or {}, hints, TABLES) | words
    instance = Instance(
        **opened,
        columns=columns,
        skip_invalid=skip_invalid,
        decimal=decimal,
        date_order=date_order,
        nulls=nulls,
        where=where,
        from_date=from_date,
        until_date=until_date,
        distance_unit=distance_unit,
        turnaround=turnaround,
    )
    files = {name: str(Path(f).absolute()) for name, f in tables.items() if f and name not in words}
    instance.reading |= _given(**files, encoding=encoding, no_header=bool(no_header))
    instance.read_seconds = time.monotonic() - started
    return instance
