"""The changes of every plan as columns of codes. What plans have in common is stored once."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from fairsub_pyomo.core.network import Network

_CHANGE = ("move_id", "origin", "destination", "from_equipment", "to_equipment")
_OWN = ("count", "priority", "gain", "cost", "state")


def work_lists(
    network: Network, frames: Sequence[pl.DataFrame]
) -> tuple[dict[str, Any], list[dict[str, list[Any]]]]:
    """The tables `changes` and `phrases`, and for each plan its rows in order of priority."""
    ordered = [frame.sort("priority", maintain_order=True) for frame in frames]
    own = [name for name in _OWN if name in frames[0].columns]
    timed = ["departure"] if "departure" in frames[0].columns else []
    key = [*_CHANGE, *timed]
    rows = pl.concat(
        (frame.select(*key, *own, "mends") for frame in ordered), how="vertical_relaxed"
    ).with_columns(pl.col("mends").cast(pl.String).str.split("; "), pl.col(timed).fill_null(""))
    changes = rows.select(key).unique(maintain_order=True)
    phrases = rows["mends"].explode().drop_nulls().unique(maintain_order=True)
    listed = rows.join(changes.with_row_index("change"), on=key, maintain_order="left").select(
        "change", *own, pl.col("mends").cast(pl.List(pl.Enum(phrases))).to_physical()
    )
    lists, start = [], 0
    for frame in ordered:
        lists.append(listed.slice(start, frame.height).to_dict(as_series=False))
        start += frame.height
    table = changes.select(
        *timed,
        move="move_id",
        origin=coded("origin", network.node_names),
        destination=coded("destination", network.node_names),
        planned=coded("from_equipment", network.equipment_names),
        replacement=coded("to_equipment", network.equipment_names),
    )
    return {"changes": table.to_dict(as_series=False), "phrases": phrases.to_list()}, lists


def withdrawn_list(withdrawn: pl.DataFrame | None) -> list[dict[str, Any]]:
    """The rows of withdrawn.csv. Those that had been accepted lead, as they may be under way."""
    if withdrawn is None:
        return []
    rows = withdrawn.with_columns(pl.col("departure").cast(pl.String))
    return rows.sort(pl.col("was") != "accepted", maintain_order=True).to_dicts()


def coded(column: str, names: Sequence[str]) -> pl.Expr:
    return pl.col(column).cast(pl.Enum(names)).to_physical()
