"""Which rows of the moves are to be planned: --where, --from and --until."""

import logging
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from difflib import get_close_matches

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.spelling import listing, trimmed
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.dates import departure_days
from fairsub_pyomo.tables.values.names import look_alike
from fairsub_pyomo.tables.values.text import as_text, written

logger = logging.getLogger("fairsub_pyomo")

_MOST_COMPARED = 10_000

Where = Mapping[str, str | Collection[str]]
Day = str | date


@dataclass(frozen=True)
class Selection:
    where: dict[str, list[str]]
    """For each column, the values of which a row must have one."""
    first: date | None
    last: date | None

    @classmethod
    def of(cls, where: Where | None, first: Day | None, last: Day | None) -> "Selection":
        first, last = _day("--from", first), _day("--until", last)
        if first and last and first > last:
            raise InputError(f"--from {first} is after --until {last}. Swap them.")
        return cls(_alternatives({} if where is None else where), first, last)


def texts(value: object) -> list[str] | None:
    """One text or several as a list, and None for anything else."""
    values = [value] if isinstance(value, str) else value
    if not isinstance(values, Collection) or not all(isinstance(each, str) for each in values):
        return None
    return list(values)


def _alternatives(where: Where) -> dict[str, list[str]]:
    if isinstance(where, Mapping):
        found = {name: values for name in where if (values := texts(where[name]))}
        if len(found) == len(where) and texts(list(found)) is not None:
            return found
    raise InputError(
        f"where must map each column to a text or a list of texts, not be {where!r}. "
        'Write it as where={"region": ["north", "east"]}.'
    )


def _day(flag: str, day: Day | None) -> date | None:
    if isinstance(day, datetime):
        return day.date()
    if day is None or isinstance(day, date):
        return day
    with suppress(TypeError, ValueError):
        return date.fromisoformat(day)
    raise InputError(f"{flag} cannot be {day!r}. Write the day as YYYY-MM-DD, as in 2025-03-31.")


def matching(
    table: Table, frame: pl.DataFrame, roles: Mapping[str, str], where: Mapping[str, list[str]]
) -> Bools:
    """The rows that have, in each column of `where`, one of its values."""
    wanted: dict[str, list[str]] = {}
    for name, values in where.items():
        wanted.setdefault(_column(table, roles, name), []).extend(map(trimmed, values))
    chosen = np.ones(frame.height, np.bool_)
    for name, values in wanted.items():
        with reading(f"{table.source}, column {name!r},"):
            cells = frame.select(written(table, name).fill_null("")).to_series()
        chosen &= cells.is_in(_spellings(table, name, cells, values).implode()).to_numpy()
    if not chosen.any():
        raise InputError(
            f"{table.source}: no row meets --where in all of {listing(wanted)} at once. Only "
            "values of one column are alternatives. Leave a condition out."
        )
    return chosen


def in_period(
    table: Table, frame: pl.DataFrame, roles: Mapping[str, str], selection: Selection
) -> Bools:
    """The rows that depart from the first day to the last."""
    days = departure_days(table, frame, roles)
    chosen = days.is_between(selection.first or date.min, selection.last or date.max)
    if not chosen.any():
        ends = (("--from", selection.first), ("--until", selection.last))
        period = " ".join(f"{flag} {day}" for flag, day in ends if day)
        rows = "rows that meet --where" if selection.where else "rows"
        raise InputError(
            f"{table.source}: no row departs in the period {period}. The {rows} run from "
            f"{days.min()!s} to {days.max()!s}. Choose days among those."
        )
    return chosen.to_numpy()


def _column(table: Table, roles: Mapping[str, str], name: str) -> str:
    """By its header, or else by its role."""
    if found := table.matches(name, prefer_exact=True):
        return table.one_of(found)
    if name in roles:
        return roles[name]
    raise InputError(
        f"{table.source}: --where names a column {name!r}, and there is none. "
        f"Choose from {listing(table.header, 30)}."
    )


def _spellings(table: Table, name: str, cells: pl.Series, values: list[str]) -> pl.Series:
    """The distinct cells that are one of `values`, padding aside."""
    distinct = cells.unique()
    held = as_text(distinct).fill_null("")
    wanted = {value: "" if value in table.hints.nulls else value for value in values}
    hits = held.is_in(list(wanted.values()))
    found = set(held.filter(hits))
    if absent := [value for value in wanted if wanted[value] not in found]:
        known = held.unique().sort().head(_MOST_COMPARED).to_list()
        alike = look_alike(absent[0], known)
        near = [alike] if alike else get_close_matches(absent[0], known)
        fault = (
            f"{table.source}: no row has {listing(absent)} in {name!r}, as --where asks. "
            f"Check the spelling: the column has {listing(near or known)}."
        )
        if not found:
            raise InputError(fault)
        logger.warning("%s", fault)
    return distinct.filter(hits)
