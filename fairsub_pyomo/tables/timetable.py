"""When the moves leave and arrive."""

import polars as pl

from fairsub_pyomo.network import Ints
from fairsub_pyomo.tables.moves import Moves


def departure_labels(moves: Moves, rows: Ints) -> pl.Series | None:
    """The departures of `rows` as a scheduler reads them."""
    if "departure" not in moves.columns:
        return None
    return moves.frame[moves.columns["departure"]].gather(rows).cast(pl.String)
