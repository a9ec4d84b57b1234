"""A history as one table of moves, and the features that it is safe to learn from."""

import hashlib
import logging
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.features import FEATURES, OPTIONAL_COLUMN, read_features
from fairsub_pyomo.tables.table import listing

logger = logging.getLogger("fairsub_pyomo")

_MAY_LEAK = ("size", "volume")
_LEAK_SHARE = 0.95
_LEAK_EVIDENCE = 5  # rows per type


def named_features(names: Collection[str]) -> set[str]:
    """The features that a user names. `departure` stands for both times."""
    names = [names] if isinstance(names, str) else names
    for name in names:
        if name not in (*FEATURES, "departure"):
            raise InputError(
                f"{name!r} is not a feature. Choose from {listing((*FEATURES, 'departure'), 10)}."
            )
    return {name for name in FEATURES if name in names or OPTIONAL_COLUMN.get(name) in names}


def history_table(
    history: Sequence[Instance], wanted: Collection[str], owners: Mapping[str, str]
) -> tuple[pl.DataFrame, list[str]]:
    """Every row's features, `equipment`, `count` and `instance`; and each instance's digest."""
    frames, digests = [], []
    for number, instance in enumerate(history):
        network = instance.network
        frame = read_features(instance, np.arange(len(network.count)), wanted, owners).with_columns(
            equipment=pl.Series(network.equipment_names, dtype=pl.String).gather(network.equipment),
            count=network.count,
            instance=pl.lit(number),
        )
        digests.append(_digest(frame))
        frames.append(frame.cast({pl.String: pl.Categorical}))
    return pl.concat(frames, how="diagonal"), digests


def usable_features(
    moves: pl.DataFrame, late: Bools, wanted: Collection[str], trusted: Collection[str]
) -> list[str]:
    """The wanted features, less those that only restate the label before the `late` moves."""
    moves = moves.select("equipment", *(name for name in _MAY_LEAK if name in moves)).filter(~late)
    usable = [name for name in FEATURES if name in wanted]
    for name in _MAY_LEAK:
        if name in usable and name not in trusted and name in moves and _restates_type(moves, name):
            logger.warning(
                "%s is left out: each type nearly always has the same %s, so it seems to describe "
                "the equipment and would give the answer away. If it describes the load, use "
                "--trust %s.",
                *[name] * 3,
            )
            usable.remove(name)
    return usable


def _restates_type(moves: pl.DataFrame, name: str) -> bool:
    pairs = moves.drop_nulls(name).group_by("equipment", name).len()
    commonest = pairs.sort("len", name).group_by("equipment").last()
    rows = int(pairs["len"].sum())
    return (
        commonest[name].n_unique() > 1
        and rows >= _LEAK_EVIDENCE * commonest.height
        and int(commonest["len"].sum()) >= _LEAK_SHARE * rows
    )


def dated_digest(instance: Instance) -> str | None:
    """What tells this week from all others. None unless its departures have readable dates."""
    try:
        moves, (digest,) = history_table([instance], {"time_of_week"}, {})
    except InputError:
        return None
    return digest if "day" in moves and moves["day"].count() else None


def _digest(moves: pl.DataFrame) -> str:
    """The same for a schedule and for every revision of its equipment."""
    keys = [name for name in ("origin", "destination", "day") if name in moves]
    lanes = moves.group_by(keys).agg(pl.col("count").sum()).sort(keys)
    return hashlib.sha256(lanes.write_csv().encode()).hexdigest()
