"""A plan as the rows of changes.csv."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.cells import Cells
from fairsub_pyomo.tables.row_numbers import after_removing, before_removing

CHANGES_FILE = "changes.csv"


def changes_frame(
    moves: Cells, columns: Mapping[str, str], network: Network, plan: Plan
) -> pl.DataFrame:
    """What each entry of the plan changes, by name."""
    facts = move_facts(network, plan.row)
    return facts.select(
        move_ids(moves, columns, network, plan.row).alias("move_id"),
        pl.exclude("kind"),
        named(network.equipment_names, plan.equipment).alias("to_equipment"),
        pl.Series("count", plan.count),
        "kind",
    )


def move_ids(moves: Cells, columns: Mapping[str, str], network: Network, rows: Ints) -> pl.Series:
    if "move_id" in columns:
        return moves.select([columns["move_id"]], rows).to_series()
    return pl.Series(before_removing(rows, network.skipped) + 1).cast(pl.String)


def find_rows(moves: Cells, columns: Mapping[str, str], network: Network, ids: pl.Series) -> Ints:
    """The row of the moves that each id names, or -1."""
    if "move_id" in columns:
        known = moves.held[columns["move_id"]]  # Text, or numbers that stand for it.
        rows = known.is_in(ids.cast(known.dtype, strict=False).implode()).arg_true()
        texts = known.gather(rows).cast(pl.String)
        found = ids.replace_strict(texts, rows, default=-1, return_dtype=pl.Int64)
        return found.to_numpy()
    number = ids.cast(pl.Int64, strict=False)
    last = moves.height + len(network.skipped)
    valid = number.is_between(1, last) & (number.cast(pl.String) == ids)
    in_use = after_removing(number.fill_null(0).to_numpy() - 1, network.skipped)
    return np.where(valid.fill_null(False).to_numpy(), in_use, -1)


def move_facts(network: Network, rows: Ints) -> pl.DataFrame:
    """The columns of changes.csv that the schedule decides."""
    origin = network.origin[rows]
    return pl.DataFrame(
        {
            "origin": named(network.node_names, origin),
            "destination": named(network.node_names, network.destination[rows]),
            "scheduler": named(network.scheduler_names, network.node_scheduler[origin]),
            "from_equipment": named(network.equipment_names, network.equipment[rows]),
            "kind": named(("collaborative", "internal"), network.is_internal(rows).astype(int)),
        }
    )


def consolidated(plan: Plan) -> Plan:
    """The same plan, sorted by row, with one entry for each row and new type."""
    entries = np.column_stack([plan.row, plan.equipment]).astype(np.int64)
    distinct, first, position = np.unique(entries, axis=0, return_index=True, return_inverse=True)
    count = np.zeros(len(distinct), np.int64)
    np.add.at(count, position.ravel(), plan.count)
    scores = (None if each is None else each[first] for each in (plan.score, plan.acceptance))
    return Plan(distinct[:, 0].copy(), distinct[:, 1].astype(np.int32), count, *scores)


def changed_in_row(plan: Plan) -> Ints:
    """For each entry, how many moves of its row the whole plan changes."""
    rows, position = np.unique(plan.row, return_inverse=True)
    total = np.zeros(len(rows), np.int64)
    np.add.at(total, position, plan.count)
    return total[position]


def named(names: tuple[str, ...], codes: Ints) -> pl.Series:
    return pl.Series(names, dtype=pl.String).gather(codes)


def shared_moves(plan: Plan, other: Plan) -> Ints:
    """For each entry, how many of its moves `other` changes too. None counts for two entries."""
    keys = ["row", "equipment"]
    own, theirs = (
        pl.DataFrame([each.row, each.equipment, each.count], [*keys, "count"], orient="col").cast(
            pl.Int64
        )
        for each in (plan, other)
    )
    own = own.join(
        theirs.group_by(keys).agg(theirs=pl.sum("count")), keys, "left", maintain_order="left"
    )
    count = pl.col("count")
    left = pl.col("theirs").fill_null(0) - (count.cum_sum().over(keys) - count)
    return own.select(left.clip(0, count)).to_series().to_numpy()


def changes_file(path: Path) -> Path:
    """The changes of a results folder. Any other path is itself the file."""
    if not path.is_dir():
        return path
    plans = sorted(path.glob(f"*/{CHANGES_FILE}"))
    if plans and not (path / CHANGES_FILE).exists():
        raise InputError(f"{path} holds a folder per plan. Name one, such as {plans[0].parent}.")
    return path / CHANGES_FILE
