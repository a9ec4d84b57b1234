"""The changes of every plan as columns of codes. What plans have in common is stored once."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from fairsub_pyomo.network import Network

_CHANGE = ("move_id", "origin", "destination", "from_equipment", "to_equipment")
_OWN = ("count", "priority", "gain")


def work_lists(
    network: Network, frames: Sequence[pl.DataFrame]
) -> tuple[dict[str, Any], list[dict[str, list[Any]]]]:
    """The tables `changes` and `mends`, and for each plan its rows in order of priority."""
    ordered = [frame.sort("priority", maintain_order=True) for frame in frames]
    rows = pl.concat(
        (frame.select(*_CHANGE, *_OWN, "mends") for frame in ordered), how="vertical_relaxed"
    ).with_columns(pl.col("mends").cast(pl.String).fill_null(""))
    changes = rows.select(_CHANGE).unique(maintain_order=True)
    mends = rows["mends"].unique(maintain_order=True)
    coded = rows.join(changes.with_row_index("change"), on=_CHANGE, maintain_order="left").select(
        "change", *_OWN, _code("mends", mends)
    )
    lists, start = [], 0
    for frame in ordered:
        lists.append(coded.slice(start, frame.height).to_dict(as_series=False))
        start += frame.height
    table = changes.select(
        move="move_id",
        origin=_code("origin", network.node_names),
        destination=_code("destination", network.node_names),
        planned=_code("from_equipment", network.equipment_names),
        replacement=_code("to_equipment", network.equipment_names),
    )
    return {"changes": table.to_dict(as_series=False), "mends": mends.to_list()}, lists


def _code(column: str, names: Sequence[str] | pl.Series) -> pl.Expr:
    return pl.col(column).cast(pl.Enum(pl.Series(names, dtype=pl.String))).to_physical()
