"""The rows of changes.csv: each change with its priority, its gain and what it mends."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from fairsub_pyomo.checking.scoring import change_costs
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.rollout.gains import rows_of
from fairsub_pyomo.rollout.priorities import Priorities, prioritise
from fairsub_pyomo.tables.cells import Cells
from fairsub_pyomo.tables.plans.changes import changes_frame, named
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.schema.timetable import departure_labels

PASSES = "passes a shortage or surplus along its chain"
LEVELS = "only evens out burdens"
SUPPLIES = "supplies a unit for another change"
HARMS = "nothing: it adds imbalance"
SHORTENS = "shortens empty runs"


def idle_words(summary: Summary | None) -> tuple[str, str]:
    """Why a change is there if its step adds imbalance, and if it leaves that as it was."""
    if summary is None or not summary.seeks_miles:
        return HARMS, LEVELS
    words = SHORTENS if summary.fewest_changes is None else f"{SHORTENS} or evens out burdens"
    return words, words


def work_list(
    moves: Cells,
    columns: Mapping[str, str],
    network: Network,
    plan: Plan,
    source: Moves | None = None,
    timeline: Timeline | None = None,
    idle: tuple[str, str] = (HARMS, LEVELS),
) -> pl.DataFrame:
    """One row for each changed row of the moves and new type, in the order of the moves.

    With `source`, each has its departure if the moves have one. With `timeline`, every leading
    part of the list can be run.
    """
    ordered = prioritise(network, plan, timeline)
    changes = changes_frame(moves, columns, network, ordered.plan)
    chances = {"score": ordered.plan.score, "acceptance": ordered.plan.acceptance}
    costs = change_costs(network, ordered.plan)
    departure = None if source is None else departure_labels(source, ordered.plan.row)
    return changes.with_columns(
        pl.Series("priority", ordered.priority, pl.Int64),
        pl.Series("gain", ordered.gain, pl.Int64),
        _mends(network, ordered, idle).alias("mends"),
        *([] if costs is None else [pl.Series("cost", costs, pl.Float64).round(9)]),
        *(
            pl.Series(n, each, pl.Float64).round(4)
            for n, each in chances.items()
            if each is not None
        ),
        *([] if departure is None else [departure.alias("departure")]),
    )


def _mends(network: Network, ordered: Priorities, idle: tuple[str, str]) -> pl.Series:
    """As in "surplus of short and shortage of long at B; shortage of short at A"."""
    mended = ordered.mended
    node, unit = np.divmod(mended.indices, len(network.unit_names))
    faults = named(("shortage of ", "surplus of "), (mended.data > 0).astype(int))
    cells = pl.DataFrame(
        {
            "entry": rows_of(mended),
            "node": named(network.node_names, node),
            "words": faults + named(network.unit_names, unit),
        }
    )
    words = (
        cells.group_by("entry", "node", maintain_order=True)
        .agg(pl.col("words").str.join(" and "))
        .group_by("entry")
        .agg(pl.concat_str("words", "node", separator=" at ").str.join("; "))
    )
    reason = np.where(ordered.supplies, 3, np.sign(ordered.gain) + 1)
    otherwise = named((*idle, PASSES, SUPPLIES), reason)
    if not words.height:
        return otherwise
    also = named(("", f"; {SUPPLIES}"), ordered.supplies[words["entry"].to_numpy()].astype(int))
    return otherwise.scatter(words["entry"], words["words"] + also)
