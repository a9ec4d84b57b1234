"""A column of weekday patterns, such as 12..56. for Monday, Tuesday, Friday and Saturday."""

import logging
import re
import shlex
from dataclasses import dataclass
from functools import lru_cache

import polars as pl

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.tables.table import Table, reading
from fairsub_pyomo.tables.values.text import as_text, refuse_values, spread

logger = logging.getLogger("fairsub_pyomo")

_DIGITS = "1234567"
_WEEKS = (_DIGITS, "MTWTFSS", "SMTWTFS", "1111111", "YYYYYYY", "XXXXXXX")
_FILLERS = ".-_0N*"
_RISING = re.compile("".join(f"(?:{digit}[ ,]*)?" for digit in _DIGITS))
_NAMES = r"(?i)daily|weekdays|(mon|tue|wed|thu|fri|sat|sun).*(mon|tue|wed|thu|fri|sat|sun)"
_MOST_SPELLINGS = 10_000


@dataclass(frozen=True)
class Pattern:
    places: tuple[int, ...]
    """The days on which it runs, from 0."""
    week: str = _DIGITS
    """How it would be written if it ran every day."""
    filler: str = "."
    unmistakable: bool = True
    """135 could also be a number of days, and 1,5 a day and a half."""

    def part(self, first: int, days: int) -> str:
        """Only some of its days, written in the same way."""
        kept = self.places[first : first + days]
        return "".join(mark if at in kept else self.filler for at, mark in enumerate(self.week))


@lru_cache(_MOST_SPELLINGS)
def pattern(text: str) -> Pattern | None:
    """Seven places with a mark or a filler in each, or the days' numbers in order."""
    text = _DIGITS if text.casefold() == "daily" else text.upper()
    for week in _WEEKS if len(text) == len(_DIGITS) else ():
        places = tuple(at for at, mark in enumerate(week) if text[at] == mark)
        fillers = {each for at, each in enumerate(text) if at not in places}
        if len(fillers) <= 1 and fillers <= set(_FILLERS):
            usual = {"1111111": "0", "YYYYYYY": "N"}.get(week, ".")
            return Pattern(places, week, next(iter(fillers), usual))
    if not text or not _RISING.fullmatch(text):
        return None
    places = tuple(at for at, digit in enumerate(_DIGITS) if digit in text)
    return Pattern(places, unmistakable=len(places) > 4 or " " in text or text.count(",") > 1)


def has_patterns(table: Table, column: pl.Series) -> bool:
    """Whether a column that the user did not name plainly holds patterns. Doubt is a warning."""
    if column.dtype.is_nested() or column.dtype.is_temporal():
        return False
    distinct = _texts(table, column.unique()).drop_nulls().sort().head(_MOST_SPELLINGS)
    found = {text: its for text in distinct if (its := pattern(text))}
    if 2 * len(found) >= len(distinct) and any(its.unmistakable for its in found.values()):
        return True
    doubtful = distinct.filter(distinct.str.contains(_NAMES)).to_list()
    remedy = "write them as in 12..56."
    if len(found) == len(distinct):
        doubtful = [text for text, its in found.items() if len(its.places) > 1]
        remedy = f"add {days_flag(column.name)}."
    if doubtful:
        logger.warning(
            "%s: %r does not count the moves. If values such as %r are the weekdays on which a "
            "row runs, %s",
            table.source,
            column.name,
            doubtful[0],
            remedy,
        )
    return False


def days_flag(name: str) -> str:
    return f"--column {shlex.quote(f'days={name}')}"


def days_run(table: Table, column: pl.Series) -> Ints:
    """On how many days each row runs."""
    texts = _texts(table, column)
    distinct = texts.unique().drop_nulls()
    days = [len(its.places) if (its := pattern(text)) else None for text in distinct]
    found = spread(texts, distinct, pl.Series(days, dtype=pl.Int64))
    remedy = "Write the weekdays as in 12..56. or, if the column holds something else, rename it."
    refuse_values(table, column, found.is_null(), remedy)
    return found.to_numpy()


def _texts(table: Table, column: pl.Series) -> pl.Series:
    with reading(f"{table.source}, column {column.name!r},"):
        texts = as_text(column)
    return texts.str.strip_suffix(".0") if column.dtype.is_float() else texts


def patterns(table: Table, column: pl.Series) -> list[Pattern]:
    """For a few rows that `days_run` has accepted."""
    return [its for text in _texts(table, column) if (its := pattern(text))]
