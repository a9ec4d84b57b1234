"""Finding the header among the first rows of a file, and suggesting columns for a role."""

import logging
import re
import shlex
from collections.abc import Collection, Iterable, Sequence
from difflib import SequenceMatcher
from statistics import median_high

from fairsub_pyomo.tables.spelling import PADDING, header_key, listing, trimmed

logger = logging.getLogger("fairsub_pyomo")

HEAD_ROWS = 100
"""The header is among this many rows."""

Rows = Sequence[Sequence[str]]

_SYNONYMS = {
    "origin": ("orig", "from", "start", "source", "depart"),
    "destination": ("dest", "to", "end", "target", "arriv"),
    "equipment": ("equip", "type", "vehicle", "trailer", "loco", "aircraft", "fleet", "resource"),
    "node": ("node", "station", "site", "depot", "location", "airport", "name", "id", "code"),
    "scheduler": ("sched", "region", "planner", "owner", "area", "team", "district"),
    "substitute": ("subst", "replace", "alternat", "to"),
    "unit": ("part", "component", "piece"),
    "quantity": ("qty", "count", "number"),
    "capacity": ("cap", "cube", "payload", "volume", "seats"),
    "volume": ("vol", "load", "cube", "weight"),
    "miles": ("mile", "dist", "km"),
    "cost": ("price", "penalty"),
    "weight": ("size", "share", "staff"),
    "max_changes": ("max", "cap", "limit"),
}
_NEVER_NAMES = ("time", "date", "lat", "latitude", "lng", "lon", "longitude", "edat")


def filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip(PADDING)) for cell in row)


def matched(row: Iterable[str], expected: Collection[str]) -> int:
    """How many of the expected column names a row has."""
    return len({header_key(name) for name in expected}.intersection(map(header_key, row)))


def usual_width(rows: Rows) -> int:
    return median_high([count for row in rows if (count := filled(row))] or [0])


def find_header(rows: Rows, expected: Collection[str]) -> int:
    """The row with the most expected names or, if none has any, the first that is no title."""
    usual = usual_width(rows)
    scores = [(matched(row, expected), filled(row)) for row in rows]
    # A short line with one such name, as in "Date:, 1 March", is a title.
    best = max((each for each in scores if each[0] > 1 or each[1] >= usual - 1), default=(0, 0))
    if best[0]:
        return scores.index(best)
    return next(k for k, (_, count) in enumerate(scores) if count >= max(min(usual, 2), usual - 1))


def warn_of_rows_above(source: str, rows: Rows, header: int) -> None:
    """A title is short. A full row may be data that was sorted above the header."""
    if full := [row for row in rows[:header] if filled(row) >= max(2, usual_width(rows[header:]))]:
        logger.warning(
            "%s: what stands above the header is not read, such as %s. If it is data, move the "
            "header to the top.",
            source,
            listing(full[-1], 4),
        )


def column_names(written: Sequence[str]) -> dict[str, str]:
    """A distinct name for each column, with its header as written."""
    names: dict[str, str] = {}
    for position, text in enumerate(written, 1):
        name = trimmed(text) or f"column_{position}"
        if name == "*" or (name.startswith("^") and name.endswith("$")):
            name = f"({name})"  # polars would take it for a pattern.
        while name in names:
            name += f"_{position}"
        names[name] = text
    return names


def column_flags(role: str, headers: Iterable[str]) -> str:
    """The likeliest `--column` flags for a role, as alternatives."""
    return " or ".join(_flag(role, name) for name in _likely(role, headers)[:3] or ["NAME"])


def guessed_flags(roles: Sequence[str], headers: Iterable[str]) -> str:
    """One `--column` flag for each role, no two for one column, ready to paste."""
    free, flags = list(map(trimmed, headers)), []
    for role in roles:
        best = next(iter(_likely(role, free)), "NAME")
        free = [name for name in free if name != best]
        flags.append(_flag(role, best))
    return " ".join(flags)


def _flag(role: str, name: str) -> str:
    return f"--column {shlex.quote(f'{role}={name}')}"


def _likely(role: str, headers: Iterable[str]) -> list[str]:
    """A misspelling of the role comes first, then a synonym, one among words, and part of one."""
    words = _SYNONYMS.get(role, ())
    rank = {}
    for name in filter(str.isprintable, map(trimmed, headers)):
        key = header_key(name)
        related = any(word in key if len(word) > 3 else key.startswith(word) for word in words)
        misspelt = SequenceMatcher(None, key[:40], header_key(role)).ratio() > 0.75
        if misspelt or (related and not key.endswith(_NEVER_NAMES)):
            parts = re.findall(r"[^\W_]+", name.casefold())
            rank[name] = (misspelt, key in words, any(part in words for part in parts))
    return sorted(rank, key=rank.__getitem__, reverse=True)
