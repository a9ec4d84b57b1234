"""Where an earlier plan stands today: what is agreed, refused, still open and lost."""

import logging
from dataclasses import dataclass

import polars as pl

from fairsub_pyomo.checking.figures import broken_limits, figures_of
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.narrative.plan import printable
from fairsub_pyomo.replanning.earlier import ACCEPT, KIND, REFUSE, REFUSE_MOVE
from fairsub_pyomo.replanning.matching import CARRIED_OUT, codes, lane_keys, on_moves
from fairsub_pyomo.rules.responses import Responses
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.tables.plans.changes import consolidated

logger = logging.getLogger("fairsub_pyomo")

REFUSED, MOVE_REFUSED = "refused", "refused for this move"
_SHOWN = 5
_RESPONSE, _LOST, _ROW = pl.col("response"), pl.col("lost"), pl.col("row")


@dataclass(frozen=True, eq=False)
class Position:
    entries: pl.DataFrame
    """Those of `match_moves`. `left` of each one's moves can still be changed, and `lost` says
    why not all. `moved` is whether that is down to the schedule or its rules."""
    accepted: Plan
    still_open: Plan
    responses: Responses
    """Without the open changes."""


def position_of(instance: Instance, rulebook: Rulebook, matched: pl.DataFrame) -> Position:
    network = instance.network
    asked = on_moves() & _RESPONSE.ne_missing(REFUSE_MOVE)
    entries = matched.with_columns(
        equipment=codes(network.equipment_names, matched["to_equipment"]),
        moved=on_moves() & _LOST.ne_missing(pl.col("void")) & _LOST.is_not_null(),
    ).with_row_index("entry")
    faults = _forbidden(instance, rulebook, entries.filter(asked, _LOST.is_null()))
    fault = pl.col("entry").replace_strict(faults, default=None, return_dtype=pl.String)
    entries = entries.with_columns(
        lost=pl.coalesce(_LOST, fault), moved=pl.col("moved") | fault.is_not_null()
    )
    stays = (_RESPONSE == REFUSE_MOVE) | ((_RESPONSE == ACCEPT) & (_LOST == CARRIED_OUT))
    held = entries.filter(on_moves(), stays)["row"].drop_nulls()
    refusals = entries.filter(response=REFUSE)
    kind, waiting = pl.struct(KIND), _RESPONSE.is_null() & _LOST.is_null()
    entries = entries.with_columns(
        lost=pl.when(_RESPONSE == REFUSE)
        .then(pl.lit(REFUSED))
        .when(_RESPONSE == REFUSE_MOVE)
        .then(pl.lit(MOVE_REFUSED))
        .when(waiting, kind.is_in(refusals.select(kind).to_series().implode()))
        .then(pl.lit("the same change was refused on its lane"))
        .when(waiting, _ROW.is_in(held.implode()))
        .then(pl.lit("the move keeps its type"))
        .otherwise(_LOST)
    )
    entries = _within_counts(instance, entries, asked & _LOST.is_null())
    accepted = plan_of(entries.filter(response=ACCEPT))
    refused = lane_keys(instance, refusals, "from_equipment", "to_equipment")
    responses = Responses(accepted, refused, held.to_numpy())
    return Position(entries, accepted, plan_of(entries.filter(_RESPONSE.is_null())), responses)


def plan_of(entries: pl.DataFrame) -> Plan:
    rows = entries.filter(pl.col("left") > 0)
    return consolidated(Plan(*(rows[name].to_numpy() for name in ("row", "equipment", "left"))))


def breaches(instance: Instance, rulebook: Rulebook, plan: Plan) -> list[str]:
    """The rules and caps that these changes break if no others are made, as clauses."""
    over = broken_limits(instance.network, figures_of(instance.network, plan), {})
    return [each.fault for each in rulebook.violations(plan)] + [each[:-1] for each in over]


def voided(entries: pl.DataFrame) -> pl.DataFrame:
    """The accepted entries that lose moves in this round."""
    lapses = pl.col("void").is_null() & (pl.col("left") < pl.col("count")) & (_LOST != CARRIED_OUT)
    return entries.filter(lapses, response=ACCEPT)


def warn_of_changes(position: Position) -> None:
    """Name the answered moves that the schedule has changed."""
    entries = position.entries
    lapsed = entries.filter(on_moves(), _ROW.is_null(), "moved", response=REFUSE_MOVE)
    retimed = entries.filter("retimed", pl.col("left") > 0, response=ACCEPT)
    for title, rows, why in (
        ("Accepted changes that are void", voided(entries), True),
        ("Accepted changes that stay, though their moves are retimed", retimed, False),
        ("Refused moves that the schedule lacks", lapsed, False),
    ):
        items = [
            f"move {move}" + f" ({lost})" * why
            for move, lost in rows["move_id", "lost"][:_SHOWN].rows()
        ]
        if items:
            more = f", and {rows.height - _SHOWN:,} more" * (rows.height > _SHOWN)
            logger.warning("%s: %s%s.", title, printable(", ".join(items)), more)


def _forbidden(instance: Instance, rulebook: Rulebook, entries: pl.DataFrame) -> dict[int, str]:
    """Why the fleet or a rule does not allow an entry's change, by `entry`."""
    network = instance.network
    entry, row, new, count = (entries[n].to_numpy() for n in ("entry", "row", "equipment", "count"))
    fits = (new >= 0) & network.compatible[network.equipment[row], new]
    faults = dict.fromkeys(entry[~fits].tolist(), "the new type may not replace the planned one")
    entry, row, new, count = entry[fits], row[fits], new[fits], count[fits]
    if (banned := rulebook.forbidden(row, new)).any():
        faults |= dict.fromkeys(entry[banned].tolist(), "a rule forbids the change")
        for each in rulebook.violations(Plan(row[banned], new[banned], count[banned])):
            if each.changes is not None:
                faults |= dict.fromkeys(entry[banned][each.changes].tolist(), each.fault)
    return faults


def _within_counts(instance: Instance, entries: pl.DataFrame, live: pl.Expr) -> pl.DataFrame:
    """Where a row has too few moves left, its accepted changes come first."""
    moves = pl.Series(instance.network.count, dtype=pl.Int64).gather(entries["row"])
    wanted = pl.when(live).then("count").otherwise(0)
    before = wanted.cum_sum().over("row") - wanted
    short = live & (pl.col("left") < pl.col("count"))
    return (
        entries.with_columns(moves=moves)
        .sort(_RESPONSE.is_null(), "entry")
        .with_columns(left=(pl.col("moves") - before).clip(0, wanted).fill_null(0))
        .with_columns(
            lost=pl.when(short)
            .then(pl.format("the count has fallen to {}", "moves"))
            .otherwise(_LOST),
            moved=pl.col("moved") | short,
        )
        .sort("entry")
    )
