"""A changes table read back into a plan, with every row held against the schedule."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.tables.cells import Cells
from fairsub_pyomo.tables.formats.formulas import has_formulas, unguarded
from fairsub_pyomo.tables.plans.changes import changed_in_row, find_rows, move_facts
from fairsub_pyomo.tables.plans.respelling import respelling_notes
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.numbers import parse_counts
from fairsub_pyomo.tables.values.text import text

_REQUIRED = ("move_id", "to_equipment", "count")
_RESTATED = ("origin", "destination", "scheduler", "from_equipment", "kind")
CHANGES_COLUMNS = (*_REQUIRED, *_RESTATED)

Check = Callable[[Plan], Iterable[tuple[str, Bools | None]]]
"""Gives each fault of a plan with the entries that have it, or None if it is the whole plan's."""


def audit_changes(
    table: Table, moves: Cells, columns: Mapping[str, str], network: Network, check: Check
) -> tuple[Plan, list[str]]:
    """The plan, which means nothing unless the list of problems is empty."""
    names = [*_REQUIRED, *filter(table.find, _RESTATED)]
    found = {name: table.require(name) for name in names}
    frame = table.collect(*(text(table, name) for name in found.values()))
    frame = frame.select(**found).fill_null("")
    frame = _true_names(table, frame, moves, columns, network)
    rows = find_rows(moves, columns, network, frame["move_id"])
    problems = _flag(frame.with_row_index(), rows < 0, "there is no move {move_id!r}")

    known = frame.with_row_index().filter(rows >= 0)
    count = parse_counts(table, frame["count"]).filter(rows >= 0)
    rows = rows[rows >= 0]
    facts = move_facts(network, rows)
    known = known.hstack(facts.select(pl.all().name.prefix("true_")))
    for name in _RESTATED:
        if name in names:
            fault = f"{name} is {{{name}!r}}, but move {{move_id!r}} has {{true_{name}!r}}"
            problems += _flag(known, (known[name] != facts[name]).to_numpy(), fault)

    code = {name: k for k, name in enumerate(network.equipment_names)}
    new = np.array([code.get(name, -1) for name in known["to_equipment"]], np.int32)
    plan = Plan(rows, new, count.fill_null(0).to_numpy())
    planned = network.equipment[rows]
    known = known.with_columns(changed=changed_in_row(plan), held=network.count[rows])
    for wrong, fault in (
        (new < 0, "there is no equipment type {to_equipment!r}"),
        (new == planned, "move {move_id!r} already has {to_equipment!r}"),
        (
            (new >= 0) & ~network.compatible[planned, new],
            "{to_equipment!r} may not replace {true_from_equipment!r}",
        ),
        (plan.count == 0, "count is {count!r}, not a whole number of moves"),
        (
            (known["changed"] > known["held"]).to_numpy(),
            "{changed:,} moves of {move_id!r} are changed in all, but it has only {held:,}",
        ),
    ):
        problems += _flag(known, wrong, fault)
    real, overall = (new >= 0) & (new != planned), []
    entries = known.filter(real).select("index", "move_id")
    for fault, broken in check(Plan(rows[real], new[real], plan.count[real])):
        if broken is None:
            overall.append(f"{table.source}: {fault}.")
        else:
            at_fault = entries.filter(broken).rows()
            problems += [(index, f"for move {move!r}, {fault}") for index, move in at_fault]
    if problems:
        problems += respelling_notes(frame, moves, columns, network)
    problems.sort(key=lambda problem: problem[0])
    by_row = [f"{table.source}, {table.place(index)}: {fault}." for index, fault in problems]
    return plan, by_row + overall


def _true_names(
    table: Table,
    frame: pl.DataFrame,
    moves: Cells,
    columns: Mapping[str, str],
    network: Network,
) -> pl.DataFrame:
    """Read each cell with or without its guarding apostrophe, whichever the instance knows."""
    likely, other = unguarded(frame), frame
    if likely.equals(other):
        return frame
    # Should the instance know both, one bare formula shows that the apostrophes were dropped.
    if table.first_line is None or has_formulas(frame):
        likely, other = other, likely
    names = {
        "origin": network.node_names,
        "destination": network.node_names,
        "scheduler": network.scheduler_names,
        "from_equipment": network.equipment_names,
        "to_equipment": network.equipment_names,
    }
    known = {name: likely[name].is_in(names[name]) for name in names if name in frame}
    known["move_id"] = pl.Series(find_rows(moves, columns, network, likely["move_id"]) >= 0)
    return likely.with_columns(likely[name].zip_with(known[name], other[name]) for name in known)


def _flag(frame: pl.DataFrame, wrong: Bools, fault: str) -> list[tuple[int, str]]:
    """Fill in the template `fault` from each wrong row."""
    return [(row["index"], fault.format(**row)) for row in frame.filter(wrong).to_dicts()]
