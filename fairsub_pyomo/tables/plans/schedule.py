"""The moves table with a plan carried out."""

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.tables.plans.changes import changed_in_row, consolidated
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.values.names import decode
from fairsub_pyomo.tables.values.text import as_text, written
from fairsub_pyomo.tables.values.weekdays import days_run, patterns


def revised_schedule(source: Moves, network: Network, plan: Plan) -> pl.DataFrame:
    """Keep the rows in order. A row left with several types becomes a row for each."""
    moves, columns, plan = source.cells.whole, source.columns, consolidated(plan)
    twins, moves = _twins(source), source.table.as_written(moves)
    skipped = source.table.as_written(source.skipped.whole, skipped=True)
    kept = network.count[plan.row] - changed_in_row(plan)
    # A row in which no move keeps its type is taken over by its first change.
    in_place = (kept == 0) & (np.diff(plan.row, prepend=-1) != 0)
    equipment = network.equipment.copy()
    equipment[plan.row[in_place]] = plan.equipment[in_place]

    added = plan.row[~in_place]
    if added.size:
        count = network.count.copy()
        count[plan.row] = kept
        count[plan.row[in_place]] = plan.count[in_place]
        count = np.insert(count, added + 1, plan.count[~in_place])
        equipment = np.insert(equipment, added + 1, plan.equipment[~in_place])
        row = np.insert(np.arange(moves.height), added + 1, added)
        days = None
        if "days" in columns:
            piece, count, days = _by_weekday(source, moves, row, count)
            row, equipment = row[piece], equipment[piece]
            added = row[1:][np.diff(row) == 0]
        moves = _repeat(moves, skipped, columns.get("move_id"), added)
        if days is not None:
            moves = moves.with_columns(days)
        if "count" in columns:
            dtype = moves.schema[columns["count"]]
            moves = moves.with_columns(
                pl.Series(columns["count"], count).cast(dtype if dtype.is_numeric() else pl.Int64)
            )
    moves = moves.with_columns(
        decode(network.equipment_names, equipment).alias(columns["equipment"])
    )
    return _with_skipped(moves.with_columns(**twins), skipped, source.table.skipped, added)


def _by_weekday(
    source: Moves, moves: pl.DataFrame, row: Ints, count: Ints
) -> tuple[Ints, Ints, pl.Series]:
    """Share out the days of each row that was split, in order, among its parts.

    Part k has `count[k]` of the moves of `row[k]`. If it starts or ends within a day, that day
    needs a row of its own. Returns, for each new row, its part, its moves a day and its days.
    """
    name = source.columns["days"]
    daily = source.count // days_run(source.table, moves[name])
    end = np.cumsum(count) - (np.cumsum(source.count) - source.count)[row]
    start, each = end - count, daily[row]
    whole_from = np.minimum(-(-start // each) * each, end)
    cuts = np.column_stack([start, whole_from, np.maximum(end // each * each, whole_from), end])
    part, at = np.nonzero(np.diff(cuts))
    start, size, row, each = cuts[part, at], np.diff(cuts)[part, at], row[part], each[part]
    split = np.flatnonzero(size != source.count[row])
    weeks = patterns(source.table, moves[name].gather(row[split]))
    first, length = (start // each)[split].tolist(), np.maximum(size // each, 1)[split].tolist()
    shares = [week.part(*span) for week, *span in zip(weeks, first, length, strict=True)]
    days = moves.select(written(source.table, name)).to_series().gather(row)
    return part, np.minimum(size, each), days.scatter(split, shares)


def _twins(source: Moves) -> dict[str, str]:
    """Columns that repeat one that a plan changes, and must go on agreeing with it."""
    return {
        name: source.columns[role]
        for role in source.columns.keys() & {"equipment", "count", "move_id"}
        for name in source.table.matches(
            source.named.get(role, role), prefer_exact=role in source.named
        )
        if name not in source.columns.values() and as_text(source.cells[name]).is_not_null().any()
    }


def _with_skipped(
    moves: pl.DataFrame, skipped: pl.DataFrame, rows: Ints, added: Ints
) -> pl.DataFrame:
    """Put the skipped rows back at `rows`. A row was added after each of `added`."""
    if not rows.size:
        return moves
    above = rows - np.arange(len(rows))
    order = np.insert(
        np.arange(moves.height),
        above + np.searchsorted(added, above),
        moves.height + np.arange(len(rows)),
    )
    retyped = [name for name in moves.columns if moves[name].dtype != skipped[name].dtype]
    both = [part.cast(dict.fromkeys(retyped, pl.String)) for part in (moves, skipped)]
    return pl.concat(both)[order]


def _repeat(
    moves: pl.DataFrame, skipped: pl.DataFrame, id_column: str | None, rows: Ints
) -> pl.DataFrame:
    """Follow each of the sorted `rows` with a copy that has an id of its own."""
    repeated = moves[np.insert(np.arange(moves.height), rows + 1, rows)]
    if id_column is None:
        return repeated
    ids = moves[id_column]
    taken = pl.concat([ids, as_text(skipped[id_column])])
    order = np.arange(len(rows))
    part = pl.Series(order - np.searchsorted(rows, rows) + 2).cast(pl.String)
    mark = "#"
    while True:
        fresh = ids.gather(rows) + mark + part
        if not taken.is_in(fresh.implode()).any():
            return repeated.with_columns(repeated[id_column].scatter(rows + order + 1, fresh))
        mark += "#"
