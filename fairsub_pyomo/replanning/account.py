"""The tables that a re-plan has and another plan does not."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

WITHDRAWN_FILE = "withdrawn.csv"
ANSWERED_FILE = "answered.csv"
STATES = ("accepted", "kept", "new")


@dataclass(frozen=True, eq=False)
class Account:
    states: pl.DataFrame
    """The plan's `move_id`, `to_equipment`, `state` and `count`."""
    withdrawn: pl.DataFrame
    answered: pl.DataFrame
    """The responses of all rounds, under the ids of this schedule."""
    sources: Sequence[Path] = ()
    """The files that this round's responses came from."""

    def with_states(self, changes: pl.DataFrame) -> pl.DataFrame:
        """A row whose moves differ in state becomes a row for each, sharing its gain and cost."""
        keys = ["move_id", "to_equipment"]
        states = self.states.rename({"count": "part"})
        rows = changes.join(states, keys, maintain_order="left_right")
        part, whole, gain = pl.col("part"), pl.col("count"), pl.col("gain")
        so_far = part.cum_sum().over(keys)
        return rows.with_columns(
            gain * so_far // whole - gain * (so_far - part) // whole,
            *[(pl.col("cost") * part / whole).round(9)] * ("cost" in rows),
            count=part,
        ).drop("part")
