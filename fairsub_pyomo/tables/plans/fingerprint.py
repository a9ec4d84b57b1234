"""Knowing later whether row numbers still name the same moves."""

import hashlib
import logging

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.tables.row_numbers import before_removing
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.stamp import ChangedFileError

logger = logging.getLogger("fairsub_pyomo")


def rows_digest(moves: Moves, rows: Ints) -> str | None:
    """Of the numbers and cells of these rows. None if the moves have ids of their own."""
    if "move_id" in moves.columns:
        return None
    rows = np.unique(rows)
    numbers = before_removing(rows, moves.table.skipped).astype("<i8")
    try:
        texts = row_texts(moves, rows)
    except ChangedFileError as error:
        logger.warning("%s The plan's row numbers are those of the file as it was read.", error)
        return None
    return hashlib.sha256(numbers.tobytes() + "\n".join(texts).encode()).hexdigest()


def row_texts(moves: Moves, rows: Ints) -> pl.Series:
    """Each row as one text, less any column that has no form as text."""
    names = [
        name
        for name, dtype in sorted(moves.cells.schema.items())
        if not dtype.is_nested() and dtype not in (pl.Binary, pl.Object, pl.Duration)
    ]
    cells = moves.cells.select(names, rows).select(pl.all().cast(pl.String).fill_null(""))
    return cells.select(pl.concat_str(pl.all(), separator="\t")).to_series()
