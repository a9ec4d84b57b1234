"""A re-plan beside the plan before it: what is new, what is withdrawn, and what goes on record."""

import numpy as np
import polars as pl

from fairsub_pyomo.checking.revision import Revision
from fairsub_pyomo.core.balance import flows
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.replanning.account import STATES, Account
from fairsub_pyomo.replanning.earlier import (
    ACCEPT,
    ANSWERED,
    LISTED,
    REFUSE,
    REFUSE_MOVE,
    EarlierPlan,
)
from fairsub_pyomo.replanning.matching import CARRIED_OUT, described, on_lanes, on_moves
from fairsub_pyomo.replanning.position import Position, voided
from fairsub_pyomo.replanning.refusal_costs import imbalance_costs, replacements
from fairsub_pyomo.tables.plans.changes import changes_frame, consolidated, shared_moves

_COUNT, _LEFT, _LOST = pl.col("count"), pl.col("left"), pl.col("lost")
_RESPONSE, _VOID = pl.col("response"), pl.col("void")
_REFUSAL = _RESPONSE.is_in([REFUSE, REFUSE_MOVE]).fill_null(False)


def compare(
    instance: Instance,
    earlier: EarlierPlan,
    position: Position,
    plan: Plan,
    reopened: bool,
    mended: list[str],
) -> tuple[Account, Revision]:
    network, entries, plan = instance.network, position.entries, consolidated(plan)
    accepted = shared_moves(plan, position.accepted)
    unagreed = Plan(plan.row, plan.equipment, plan.count - accepted)
    kept = shared_moves(unagreed, position.still_open)
    new = Plan(plan.row, plan.equipment, unagreed.count - kept)
    names = changes_frame(instance.source.cells, instance.columns, network, plan)[
        "move_id", "to_equipment"
    ]
    states = pl.concat(
        names.with_columns(state=pl.lit(state), count=pl.Series(count, dtype=pl.Int64))
        for state, count in zip(STATES, (accepted, kept, new.count), strict=True)
    ).filter(_COUNT > 0)
    withdrawn = _withdrawn(instance, entries, plan, unagreed, new)
    dropped = Plan.joined([position.accepted, position.still_open])
    lapsed = voided(entries)
    revision = Revision(
        round=earlier.round,
        reopened=reopened,
        accepted=int(accepted.sum()),
        kept=int(kept.sum()),
        new=int(new.count.sum()),
        withdrawn=int(withdrawn["count"].sum()),
        refused=int(withdrawn.filter("by_refusal")["count"].sum()),
        voided=int((lapsed["count"] - lapsed["left"]).sum()),
        carried_out=int(entries.filter(response=ACCEPT, lost=CARRIED_OUT)["count"].sum()),
        imbalance_earlier=earlier.summary.imbalance if earlier.summary else None,
        imbalance_dropped=flows(network, dropped).total,
        schedule_changed=bool(entries["moved"].any())
        or bool(earlier.summary and earlier.summary.imbalance_before != flows(network).total),
        mended=mended,
    )
    return Account(states, withdrawn.drop("by_refusal"), _answered(instance, entries)), revision


def rows_on_record(position: Position) -> np.ndarray:
    """The rows of the moves that answered.csv names."""
    lapsed = (_RESPONSE == ACCEPT) & (_LEFT == 0) & (_LOST != CARRIED_OUT)
    named = position.entries.filter(on_moves(), _RESPONSE.is_not_null(), ~lapsed.fill_null(False))
    return named["row"].drop_nulls().to_numpy()


def _withdrawn(
    instance: Instance, entries: pl.DataFrame, plan: Plan, unagreed: Plan, new: Plan
) -> pl.DataFrame:
    """Under the ids that the schedulers were given."""
    rows = entries.filter(
        pl.col("was").is_null() | (pl.col("was") == ACCEPT),
        _VOID.is_null(),
        _LOST.ne_missing(CARRIED_OUT),
    )
    waiting = rows.filter(_RESPONSE.is_null(), _LEFT > 0)
    spare = waiting["left"] - shared_moves(_plan(waiting, "left"), unagreed)
    idle = waiting.with_columns(count=spare, lost=pl.lit("no longer needed"), by_refusal=False)
    lost = rows.with_columns(_COUNT - _LEFT, by_refusal=~pl.col("moved"))
    # Where row numbers have moved, a refusal has no row, and any on its lane stands for it.
    refused = _with_any_row(instance, lost.filter(_REFUSAL))
    network, changes = instance.network, _plan(refused, "count")
    costs = refused.select("entry").with_columns(
        imbalance_cost=pl.Series(imbalance_costs(network, changes, plan), dtype=pl.Int64),
        replacements=pl.Series(replacements(network, changes, new), dtype=pl.Int64),
    )
    was = pl.when(pl.any_horizontal(pl.col("was", "response") == ACCEPT))
    return (
        pl.concat([lost, idle])
        .filter(_COUNT > 0)
        .join(costs, "entry", "left")
        .sort("entry", maintain_order=True)
        .select(
            *LISTED,
            was.then(pl.lit("accepted")).otherwise(pl.lit("open")).alias("was"),
            _LOST.alias("reason"),
            "imbalance_cost",
            "replacements",
            "by_refusal",
        )
    )


def _with_any_row(instance: Instance, refused: pl.DataFrame) -> pl.DataFrame:
    """Those whose change could still be made, each with a row that has its lane and type."""
    keys = ["origin", "destination", "from_equipment"]
    refused = refused.filter(pl.col("equipment") >= 0)
    own = described(instance, refused["row"].drop_nulls().to_numpy()).select(*keys, "row")
    if refused.join(own, keys, "anti").height:
        own = on_lanes(instance, refused).select(*keys, "row")
    return refused.drop("row").join(own.unique(keys), keys)


def _answered(instance: Instance, entries: pl.DataFrame) -> pl.DataFrame:
    """The responses as the next round needs them: under today's ids and departures."""
    rows = entries.filter(_RESPONSE.is_not_null())
    now = described(instance, rows["row"].drop_nulls().unique().to_numpy())
    rows = rows.join(
        now["row", "move_id", "departure"], "row", "left", suffix="_now", maintain_order="left"
    )
    agreed = (_RESPONSE == ACCEPT) & on_moves()
    # A row number that names no move must not be taken for the move that comes to have it.
    gone = on_moves() & pl.col("row").is_null() & ("move_id" not in instance.columns)
    void = (
        pl.when(agreed, _LEFT == 0)
        .then(_LOST)
        .when(agreed)
        .then(None)
        .when(gone)
        .then(pl.lit("the schedule lacks the move"))
        .otherwise(_VOID)
    )
    today = pl.when(on_moves(), pl.col("row").is_not_null())
    return rows.with_columns(
        move_id=today.then("move_id_now").otherwise("move_id"),
        departure=today.then("departure_now").otherwise("departure"),
        count=pl.when(_LEFT > 0).then(_LEFT).otherwise(_COUNT),
        void=void,
    ).select(ANSWERED)


def _plan(entries: pl.DataFrame, count: str) -> Plan:
    return Plan(*(entries[name].to_numpy() for name in ("row", "equipment", count)))
