"""Dividing a history into training, validation and test pools."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.training.pools import Pools, pool

logger = logging.getLogger("fairsub_pyomo")

TRAINING, VALIDATION, TEST = range(3)

_CYCLES = {
    "stratified": (TRAINING, TEST, TRAINING, VALIDATION, TRAINING),
    "time": (TRAINING, VALIDATION, TRAINING, TRAINING, TRAINING),
}
_FEWEST_POOLS = 5
_SHORT_TEST_SHARE = 0.25
"""Of the days, how many are the test if there is no more than a week."""
_FAIR_SHARE = 0.25
"""Of a usual week's moves, the least that makes a test."""


@dataclass(frozen=True, eq=False)
class Split:
    pools: Pools
    part: Ints
    """Per pool, `TRAINING`, `VALIDATION` or `TEST`."""
    test_is_new: bool
    """False if the ranker being fine-tuned has met moves of the test part."""

    def __getitem__(self, part: int) -> Pools:
        return self.pools[self.part == part]


def split_history(
    moves: pl.DataFrame, features: Sequence[str], late: Bools, seed: int, met: Bools
) -> Split:
    """Test on the `late` moves, or on a stratified fifth if there are none.

    `met` marks the moves from which an earlier ranker may have learned.
    """
    how = "time" if late.any() else "stratified"
    # A pool never spans lanes, even if the ranker does without them: the baseline needs its lane.
    keys = sorted(
        {"origin", "destination", "late", *{*features, "period"}.intersection(moves.columns)}
    )
    types = moves["equipment"].unique().sort().to_list()
    pools, member = pool(moves.with_columns(late=late), keys, types)
    old = np.bincount(member, met) > 0
    free = ~pools.features["late"].to_numpy()
    if free.sum() < _FEWEST_POOLS:
        raise InputError(
            f"The history has {free.sum()} distinct moves to learn from, and training needs at "
            f"least {_FEWEST_POOLS}. Add more history."
        )
    unit = pools.units() if how == "stratified" else np.arange(len(pools))
    if unit.max() + 1 < _FEWEST_POOLS:
        unit = np.arange(len(pools))
    free, stale = np.bincount(unit, free) > 0, np.bincount(unit, old) > 0
    dealt = free & ~stale if (free & ~stale).sum() >= _FEWEST_POOLS else free
    part = np.where(free, TRAINING, TEST)
    part[dealt] = _deal(pools.commonest_type(unit)[dealt], _CYCLES[how], seed)
    part = part[unit]
    return Split(pools, part, not old[part == TEST].any())


def _deal(strata: Ints, cycle: Sequence[int], seed: int) -> Ints:
    """Shuffle each stratum and deal it round the parts. Unlike scikit-learn's stratified
    splitters, this accepts the types that occur once, as in every real fleet."""
    shuffled = np.random.default_rng(seed).permutation(len(strata))
    part = np.empty(len(strata), np.int64)
    part[shuffled[np.argsort(strata[shuffled], kind="stable")]] = np.resize(cycle, len(strata))
    return part


def periods(moves: pl.DataFrame, late: Bools) -> pl.Series:
    """Each move's week, or day if under two weeks come before the test, or undated instance."""
    if not _is_dated(moves):
        return moves["instance"]
    days = moves["day"].filter(~late).drop_nulls().to_numpy()
    return (moves["day"] - days.max() - 1) // (7 if np.ptp(days) >= 13 else 1)


def _is_dated(moves: pl.DataFrame) -> bool:
    days = pl.col("day").count().over("instance")
    return "day" in moves and moves.select(days.min()).item() > 0


def last_week(moves: pl.DataFrame) -> Bools:
    """The last seven days if every instance is dated, and otherwise the last instance.

    Of a history of a week or less, it is the last quarter of the days.
    """
    dated = _is_dated(moves)
    period, length = ("day", 7) if dated else ("instance", 1)
    if dated and (span := np.ptp(moves["day"].drop_nulls().to_numpy()) + 1) <= length:
        length = max(round(span * _SHORT_TEST_SHARE), 1)
    ends, sizes, usual = _weeks(moves, period, length)
    # A few stray dates after the last real week join its test, rather than being the test.
    end = ends[sizes >= _FAIR_SHARE * usual][-1]
    if not dated or end - length < ends[0]:
        end = ends[-1]
    late = (moves[period] > end - length).fill_null(False).to_numpy()
    if late.all():
        problem = "covers only one day" if dated else "is one instance with no dates"
        raise InputError(
            f"A split by time tests on the last days, but the history {problem}. "
            "Add earlier ones, or use --split stratified."
        )
    if sizes[-1] < _FAIR_SHARE * usual:
        logger.warning(
            "The last %s only %s of the moves, against about %s as a rule. %s",
            {7: "seven days hold", 2: "two days hold"}.get(length, "day holds")
            if dated
            else "instance holds",
            f"{sizes[-1]:,}",
            f"{usual:,}",
            "So small a test says little. Add history, or use --split stratified."
            if end == ends[-1]
            else f"So the test starts on {np.datetime64(int(end - length + 1), 'D')}. "
            f"Check the dates after {np.datetime64(int(end), 'D')}.",
        )
    return late


def _weeks(moves: pl.DataFrame, period: str, length: int) -> tuple[Ints, Ints, int]:
    """Each day or instance, the moves of the week that ends with it, and their median by move."""
    totals = moves.drop_nulls(period).group_by(period).agg(pl.col("count").sum()).sort(period)
    ends, counts = totals[period].to_numpy(), totals["count"].to_numpy()
    before = np.concatenate([[0], counts.cumsum()])
    sizes = before[1:] - before[np.searchsorted(ends, ends - length, side="right")]
    order = sizes.argsort()
    return ends, sizes, int(sizes[order][np.searchsorted(counts[order].cumsum(), before[-1] / 2)])
