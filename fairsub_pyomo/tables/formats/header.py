"""Finding the header among the first rows of a file."""

import logging
from collections.abc import Collection, Iterable, Sequence
from statistics import median_high

from fairsub_pyomo.tables.spelling import PADDING, header_key, listing, trimmed

logger = logging.getLogger("fairsub_pyomo")

HEAD_ROWS = 100
"""The header is among this many rows."""

Rows = Sequence[Sequence[str]]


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
