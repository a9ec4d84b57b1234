"""Adding a history to an earlier ranker's lane counts, so that each move is counted once."""

import hashlib
import logging
from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.ranker.counted import Counted
from fairsub_pyomo.ranker.habit import Habit
from fairsub_pyomo.ranker.lane_counts import LaneCounts
from fairsub_pyomo.training.pools import Pools

logger = logging.getLogger("fairsub_pyomo")

_MOST_TIMED_SLOTS = 250_000
_REPEATS_IN_A_TIMETABLE = 2


@dataclass(frozen=True, eq=False)
class Counting:
    earlier: LaneCounts
    """What the earlier ranker counted, less the moves that this history names again."""
    marks: Ints

    @classmethod
    def of(cls, moves: pl.DataFrame, late: Bools, timed: bool, start: Habit | None) -> "Counting":
        """`timed` allows counts by the minute, which are kept only for a timetable."""
        timed = timed and "time_of_day" in moves
        marks, mark = _marks(moves)
        if not (start and start.prior and start.counted):
            timed = timed and _is_timetable(moves, late)
            return cls(LaneCounts.of_table(moves.clear(), timed=timed), marks)
        earlier = start.prior.counts.plus(start.counted.held_back)
        again = moves.filter(np.isin(mark, start.counted.marks))
        if again.height:
            logger.info("Counting once the %d moves met before", again["count"].sum())
        timed = earlier.timed and "time_of_day" in start.features and timed
        if not timed or len(earlier.slots) > _MOST_TIMED_SLOTS:
            earlier = LaneCounts.of_table(earlier.table(), timed=False)
        earlier = earlier.plus(LaneCounts.of_table(again, timed=earlier.timed), -1)
        return cls(earlier, np.union1d(marks, start.counted.marks))

    def alone(self, pools: Pools) -> LaneCounts:
        return LaneCounts.tally(pools.features, pools.counts, pools.types, timed=self.earlier.timed)

    def with_earlier(self, pools: Pools) -> LaneCounts:
        return self.earlier.plus(self.alone(pools))

    def counted(self, held_back: Pools) -> Counted:
        return Counted(self.marks, self.alone(held_back))


def _is_timetable(moves: pl.DataFrame, late: Bools) -> bool:
    """Whether moves leave again and again at the same minute, in few enough slots to store."""
    slots = moves.select("origin", "destination", "time_of_day").filter(~late).drop_nulls()
    return 0 < slots.n_unique() <= min(slots.height / _REPEATS_IN_A_TIMETABLE, _MOST_TIMED_SLOTS)


def _marks(moves: pl.DataFrame) -> tuple[Ints, Ints]:
    """The checksums of all instances and days, and the one by which each move is recognised.

    A day is known by its date and lanes, whatever its equipment. Without dates, two weeks of one
    timetable differ only in their equipment, so an instance is known by its lanes and equipment.
    """
    lane = _checksums(moves["origin"]) * (_checksums(moves["destination"]) + 2)
    loads = lane * moves["count"].to_numpy()
    instance = moves["instance"].to_numpy().astype(np.int64)
    whole, mark = _sums(loads * _checksums(moves["equipment"]), instance)
    if "day" not in moves:
        return np.unique(whole), mark
    day = moves["day"].fill_null(0).cast(pl.Int64).to_numpy()
    days, dated = _sums(loads * (2 * day + 1), (instance << 32) + day)
    return np.union1d(whole, days), np.where(moves["day"].is_null().to_numpy(), mark, dated)


def _sums(values: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """Each group's sum, wrapping round at 64 bits, and that of each value's group."""
    known = pl.Series(groups).unique().sort().to_numpy()
    group, sums = np.searchsorted(known, groups), np.zeros(len(known), np.int64)
    np.add.at(sums, group, values)
    return sums, sums[group]


def _checksums(names: pl.Series) -> Ints:
    """An odd number for each name. Unlike polars' hash, it is the same in every release."""
    known = names.unique().to_list()
    digests = b"".join(hashlib.sha256(name.encode()).digest()[:8] for name in known)
    return (np.frombuffer(digests, "<i8") | 1)[names.cast(pl.Enum(known)).to_physical().to_numpy()]
