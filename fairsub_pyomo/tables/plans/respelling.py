"""Explaining a changes file whose names a spreadsheet has turned into numbers."""

from collections.abc import Mapping

import polars as pl

from fairsub_pyomo.core.network import Network
from fairsub_pyomo.tables.cells import Cells
from fairsub_pyomo.tables.spelling import number_key


def respelling_notes(
    changes: pl.DataFrame, moves: Cells, columns: Mapping[str, str], network: Network
) -> list[tuple[int, str]]:
    """For each column, the first row with an unknown name that is nearly a known one."""
    known = {
        "origin": network.node_names,
        "destination": network.node_names,
        "scheduler": network.scheduler_names,
        "from_equipment": network.equipment_names,
        "to_equipment": network.equipment_names,
    }
    if "move_id" in columns:
        ids = moves[columns["move_id"]]
        near = _roughly(ids).is_in(_roughly(changes["move_id"]).implode())
        known["move_id"] = tuple(ids.filter(near))
    notes = []
    for column in (name for name in known if name in changes):
        exact, spelling = set(known[column]), {number_key(name): name for name in known[column]}
        for index, name in enumerate(changes[column]):
            if name not in exact and (meant := spelling.get(number_key(name))):
                note = (
                    f"{column} {name!r} may stand for {meant!r}. Write it as the instance does, "
                    "and in a spreadsheet import the column as text"
                )
                notes.append((index, note))
                break
    return notes


def _roughly(ids: pl.Series) -> pl.Series:
    return ids.str.to_lowercase().str.strip_chars("0.,")
