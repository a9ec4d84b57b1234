"""Where the rows of a text file or sheet begin, and what their columns are called."""

import logging
from collections.abc import Collection

from fairsub_pyomo.tables.formats.header import (
    Rows,
    column_names,
    filled,
    find_header,
    matched,
    warn_of_rows_above,
)
from fairsub_pyomo.tables.spelling import listing

logger = logging.getLogger("fairsub_pyomo")


def heading(
    source: str, rows: Rows, expected: Collection[str], no_header: bool
) -> tuple[int, dict[str, str]]:
    """How many of the first `rows` stand above the values, and `Table.header`."""
    if not no_header:
        at = find_header(rows, expected)
        warn_of_rows_above(source, rows, at)
        return at + 1, column_names(rows[at])
    top = next(k for k, row in enumerate(rows) if filled(row))
    if matched(rows[top], [name for name in expected if not name.isdigit()]) > 1:
        logger.warning(
            "%s: %s is read as a move. If it is the header, leave out --no-header.",
            source,
            listing(rows[top], 4),
        )
    return top, {str(k): str(k) for k in range(1, max(map(len, rows)) + 1)}
