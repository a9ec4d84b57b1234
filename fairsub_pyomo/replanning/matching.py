"""Finding an earlier plan's moves in a later version of the schedule."""

import logging

import numpy as np
import polars as pl

from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.balance import flows
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.replanning.earlier import ACCEPT, REFUSE, REFUSE_MOVE
from fairsub_pyomo.rules.responses import change_key
from fairsub_pyomo.tables.plans.changes import find_rows, move_facts, move_ids
from fairsub_pyomo.tables.plans.fingerprint import row_texts, rows_digest
from fairsub_pyomo.tables.schema.timetable import departure_labels

logger = logging.getLogger("fairsub_pyomo")

CARRIED_OUT = "the schedule already has the new type"
_LANE = ["origin", "destination"]
_ALIKE = [*_LANE, "from_equipment", "leaves"]
_ROW = pl.col("row")


def match_moves(instance: Instance, entries: pl.DataFrame, summary: Summary | None) -> pl.DataFrame:
    """Adds each entry's `row` in the moves or null, and `lost`: why its change no longer fits."""
    changed = bool(summary and summary.imbalance_before != flows(instance.network).total)
    found = match_ids(instance, entries)
    if "move_id" in instance.columns:
        return _with_split_rows(instance, found, changed)
    if _numbers_hold(instance, found, summary, changed):
        return found
    return _by_description(instance, entries)


def on_moves(response: str = "response") -> pl.Expr:
    """Which entries belong to one move. A refusal belongs to a lane."""
    return pl.col(response).ne_missing(REFUSE) & (
        pl.col("void").is_null() | (pl.col("void") == CARRIED_OUT)
    )


def codes(names: tuple[str, ...], column: pl.Series) -> Ints:
    """-1 for a name that the network lacks."""
    known = pl.Series(names, dtype=pl.String)
    places = pl.Series(np.arange(len(names)))
    return column.replace_strict(known, places, default=-1, return_dtype=pl.Int32).to_numpy()


def lane_keys(instance: Instance, entries: pl.DataFrame, old: str, new: str) -> Ints:
    """The `change_key` of the entries whose names the network has."""
    network = instance.network
    parts = [codes(network.node_names, entries[end]) for end in _LANE]
    parts += [codes(network.equipment_names, entries[name]) for name in (old, new)]
    return change_key(network, *parts)[np.min(parts, axis=0) >= 0]


def described(instance: Instance, rows: Ints) -> pl.DataFrame:
    """What the schedule says of these rows, under the names of changes.csv."""
    departure = departure_labels(instance.source, rows) if len(rows) else None
    return move_facts(instance.network, rows).with_columns(
        move_id=move_ids(instance.source.cells, instance.columns, instance.network, rows),
        departure=pl.lit(None, pl.String) if departure is None else departure,
        row=pl.Series(rows, dtype=pl.Int64),
    )


def leaves(column: str = "departure") -> pl.Expr:
    """A departure, whether or not it was written with its seconds."""
    return pl.col(column).str.replace(r"(\d\d:\d\d):00", "$1").fill_null("")


def match_ids(instance: Instance, entries: pl.DataFrame) -> pl.DataFrame:
    """`match_moves`, for ids that are known to be those of this schedule."""
    rows = find_rows(instance.source.cells, instance.columns, instance.network, entries["move_id"])
    now = described(instance, np.unique(rows[rows >= 0]))
    now = now.select("row", pl.exclude("row").name.prefix("now_"))
    found = entries.with_columns(row=pl.Series(rows, dtype=pl.Int64).replace(-1, None))
    found = found.join(now, "row", "left", maintain_order="left")
    lost = (
        pl.when(_ROW.is_null())
        .then(pl.lit("the move is cancelled"))
        .when(pl.any_horizontal(pl.col(end) != pl.col(f"now_{end}") for end in _LANE))
        .then(pl.format("the move is rerouted, from {} to {}", "now_origin", "now_destination"))
        .when(pl.col("now_from_equipment") == pl.col("to_equipment"))
        .then(pl.lit(CARRIED_OUT))
        .when(pl.col("now_from_equipment") != pl.col("from_equipment"))
        .then(pl.format("the move is retyped to {}", "now_from_equipment"))
    )
    timed = pl.col("departure").is_not_null() & pl.col("now_departure").is_not_null()
    retimed = timed & (leaves() != leaves("now_departure"))
    return found.select(*entries.columns, "row", lost=lost, retimed=retimed)


def _with_split_rows(instance: Instance, found: pl.DataFrame, changed: bool) -> pl.DataFrame:
    """In a revised schedule, the changed moves of a counted row m are in a row such as m#2."""
    network = instance.network
    if not changed:
        return found
    ids = instance.source.cells[instance.columns["move_id"]]
    rows = ids.str.contains("#", literal=True).arg_true().to_numpy()
    parts = described(instance, rows).select(
        *_LANE,
        pl.col("move_id").str.replace(r"#+\d+$", ""),
        to_equipment="from_equipment",
        count=pl.Series(network.count[rows], dtype=pl.Int64),
        part="row",
    )
    keys = parts.columns[:-1]
    found = found.join(parts.unique(keys, keep="last"), keys, "left", maintain_order="left")
    made = pl.when(pl.col("part").is_not_null(), pl.col("response") == ACCEPT)
    return found.with_columns(
        row=made.then("part").otherwise("row"),
        lost=made.then(pl.lit(CARRIED_OUT)).otherwise("lost"),
    ).drop("part")


def _numbers_hold(
    instance: Instance, found: pl.DataFrame, summary: Summary | None, changed: bool
) -> bool:
    """Whether every row number still names the move that it named."""
    named = found.filter(on_moves("was"))
    if named["row"].has_nulls() or named["retimed"].any():
        return False
    if summary and summary.rows_digest:
        return summary.rows_digest == rows_digest(instance.source, named["row"].to_numpy())
    if changed or named["lost"].ne_missing(named["void"]).any():
        return False
    if named["departure"].has_nulls() and named["response"].is_in([ACCEPT, REFUSE_MOVE]).any():
        logger.warning(
            "The plan names its moves by row number, and records no departures. Each row still has "
            "its lane and type, so the rows are taken to be in the same order."
        )
    return True


def _by_description(instance: Instance, entries: pl.DataFrame) -> pl.DataFrame:
    """Match on lane, type and departure. Moves that share all three are paired in order."""
    entries = entries.with_columns(leaves=leaves(), on_move=on_moves())
    now = on_lanes(instance, entries.filter("on_move"))
    rank = pl.int_range(pl.len()).over(_ALIKE)
    now = now.with_columns(rank=rank)
    old = (
        entries.filter("on_move", pl.col("void").is_null())
        .group_by(*_ALIKE, "move_id", maintain_order=True)
        .agg(answered=pl.col("response").is_not_null().any())
        .sort("answered", descending=True, maintain_order=True)
        .with_columns(rank=rank, moves=pl.len().over(_ALIKE))
    )
    _refuse_doubt(instance, old, now)
    old = old.join(now.select(*_ALIKE, "rank", "row"), [*_ALIKE, "rank"])
    keys = [*_ALIKE, "move_id"]
    found = entries.join(old.select(*keys, "row"), keys, "left", maintain_order="left")
    found = found.with_columns(row=pl.when("on_move", pl.col("void").is_null()).then("row"))
    # A move that is gone may be there under its new type.
    keys = [*_LANE, "to_equipment", "leaves"]
    done = now.filter(~_ROW.is_in(old["row"].implode()))
    done = done.select(*_LANE, "leaves", to_equipment="from_equipment", done="row")
    gone = (
        found.with_row_index()
        .filter("on_move", _ROW.is_null(), pl.col("response") == ACCEPT)
        .filter((pl.col("leaves") != "") | pl.col("void").is_not_null())
    )
    gone, done = (
        each.with_columns(rank=pl.int_range(pl.len()).over(keys)) for each in (gone, done)
    )
    gone = gone.join(done, [*keys, "rank"]).select("index", "done")
    found = found.with_row_index().join(gone, "index", "left", maintain_order="left")
    lost = (
        pl.when(pl.col("done").is_not_null())
        .then(pl.lit(CARRIED_OUT))
        .when(_ROW.is_null(), "on_move")
        .then(pl.lit("the move is cancelled, retimed or retyped"))
    )
    found = found.with_columns(row=pl.coalesce("row", "done"), lost=lost, retimed=False)
    return found.drop("index", "leaves", "on_move", "done")


def on_lanes(instance: Instance, entries: pl.DataFrame) -> pl.DataFrame:
    """The moves that have an entry's lane, and its old or new type."""
    network = instance.network
    keys = [lane_keys(instance, entries, name, name) for name in ("from_equipment", "to_equipment")]
    own = change_key(network, network.origin, network.destination, *[network.equipment] * 2)
    now = described(instance, np.flatnonzero(np.isin(own, np.concatenate(keys))))
    timed = entries["departure"].is_not_null().any()
    return now.with_columns(leaves=leaves() if timed else pl.lit(""))


def _refuse_doubt(instance: Instance, old: pl.DataFrame, now: pl.DataFrame) -> None:
    """An answer is matched to one of several moves only if nothing tells them apart."""
    answered = old.filter("answered").unique(_ALIKE, keep="first", maintain_order=True)
    now = now.join(answered, _ALIKE, "semi")
    now = now.with_columns(text=row_texts(instance.source, now["row"].to_numpy()))
    found = now.group_by(_ALIKE).agg(rows=pl.len(), kinds=pl.col("text").n_unique())
    # A column with no role, such as a trip number, may have told apart moves that are gone.
    labelled = bool(set(instance.source.cells.columns).difference(instance.columns.values()))
    untimed = pl.col("leaves") == ""
    doubtful = answered.join(found, _ALIKE, maintain_order="left").filter(
        (pl.col("kinds") > 1)
        | (untimed & (labelled or "departure" in instance.columns))
        | ((pl.col("moves") > pl.col("rows")) & labelled)
    )
    if doubtful.is_empty():
        return
    first = doubtful.row(0, named=True)
    when = f"at {first['leaves']}" if first["leaves"] else "and has no departure in the plan"
    raise InputError(
        f"{instance.source.table.source} has changed since the plan, which names moves by row "
        f"number. Its move {first['move_id']} goes from {first['origin']!r} to "
        f"{first['destination']!r} as {first['from_equipment']!r} {when}, and that does not say "
        f"for certain which row it is today. Answered moves in such doubt: {doubtful.height:,}. "
        "Add a column move_id that gives each move its old row number, and new moves other ids."
    )
