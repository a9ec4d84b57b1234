"""How often each type ran on each lane, held sparse, and the sums of that at each level."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.ranker.archive import Stored
from fairsub_pyomo.ranker.encoding import positions
from fairsub_pyomo.tables.values.dates import MINUTES_PER_DAY

_NO_TIME = MINUTES_PER_DAY


@dataclass(frozen=True, eq=False)
class Levels:
    """Each `[slot, type]`: the moves that ran at a level of detail around the slot."""

    network: Floats
    ends: Floats
    """Out of the origin, and into the destination."""
    origin: Floats
    """In and out, as is `destination`."""
    destination: Floats
    opposite: Floats
    lane: Floats
    hour: Floats
    minute: Floats


@dataclass(frozen=True, eq=False)
class LaneCounts:
    """A slot is a lane and, if `timed`, a minute of the day, packed into one number."""

    nodes: Sequence[str]
    types: Sequence[str]
    timed: bool
    slots: Ints
    """Ascending."""
    counts: csr_array
    """`[slot, type]`."""

    @classmethod
    def tally(
        cls, moves: pl.DataFrame, counts: csr_array, types: Sequence[str], *, timed: bool
    ) -> "LaneCounts":
        """Add up `counts`, which is `[row of moves, type]`. Types that never ran are dropped."""
        nodes = sorted({*moves["origin"].unique(), *moves["destination"].unique()})
        slots, slot = np.unique(_slots_of(moves, nodes, timed), return_inverse=True)
        summed = _sum_rows(counts, slot, len(slots))
        ran, used = np.flatnonzero(np.diff(summed.indptr)), np.unique(summed.indices)
        return cls(nodes, [types[k] for k in used], timed, slots[ran], summed[ran][:, used])

    @classmethod
    def of_table(cls, moves: pl.DataFrame, *, timed: bool) -> "LaneCounts":
        """From rows with an `equipment` and a `count`. A sum below zero counts as none."""
        types = sorted(moves["equipment"].unique())
        entries = np.arange(moves.height), positions(moves["equipment"], types)
        counts = csr_array((moves["count"].to_numpy(), entries), (moves.height, len(types)))
        return cls.tally(moves, counts, types, timed=timed)

    def table(self) -> pl.DataFrame:
        entries = self.counts.tocoo()
        origin, destination, minute = self._unpacked(self.slots[entries.row])
        nodes = pl.Series(self.nodes, dtype=pl.String)
        return pl.DataFrame(
            {
                "origin": nodes.gather(origin),
                "destination": nodes.gather(destination),
                "time_of_day": pl.Series(minute).replace(_NO_TIME, None),
                "equipment": pl.Series(self.types, dtype=pl.String).gather(entries.col),
                "count": entries.data.astype(np.int64),
            }
        )

    def plus(self, other: "LaneCounts", times: int = 1) -> "LaneCounts":
        added = other.table().with_columns(pl.col("count") * times)
        return self.of_table(pl.concat([self.table(), added]), timed=self.timed and other.timed)

    def slots_of(self, moves: pl.DataFrame) -> Ints:
        return _slots_of(moves, self.nodes, self.timed)

    def around(self, slots: Ints, types: Sequence[str]) -> Levels:
        """The columns follow `types`, which must include every type that ran."""
        origin, destination, minute = self._unpacked(slots)
        column = positions(pl.Series(self.types, dtype=pl.String), types)

        def dense(counts: csr_array) -> Floats:
            moved = counts.data.astype(np.float64), column[counts.indices], counts.indptr
            return csr_array(moved, (counts.shape[0], len(types))).toarray()

        def at(level: str, keys: Ints) -> Floats:
            known, counts = self._levels[level]
            row = np.searchsorted(known[:-1], keys)
            return dense(counts[np.where(known[row] == keys, row, len(known) - 1)])

        keys = self._keys(origin, destination, minute)
        leaving, arriving = at("leaving", origin), at("arriving", destination)
        untimed = minute == _NO_TIME
        return Levels(
            network=at("network", np.zeros(1, np.int64)),
            ends=leaving + arriving,
            origin=leaving + at("arriving", origin),
            destination=arriving + at("leaving", destination),
            opposite=at("lane", self._keys(destination, origin, minute)["lane"]),
            lane=at("lane", keys["lane"]),
            hour=at("hour", np.where(untimed, -1, keys["hour"])),
            minute=at("minute", np.where(untimed, -1, keys["minute"])),
        )

    def stored(self) -> Stored:
        entries = self.counts.tocoo()
        columns = {"slot": self.slots[entries.row], "type": entries.col, "count": entries.data}
        return Stored(
            {"nodes": self.nodes, "types": self.types, "timed": self.timed},
            {name: a.astype(np.min_scalar_type(a.max(initial=0))) for name, a in columns.items()},
        )

    @classmethod
    def of(cls, stored: Stored) -> "LaneCounts":
        nodes, types, timed = (stored.header[name] for name in ("nodes", "types", "timed"))
        arrays = [stored.arrays[name] for name in ("slot", "type", "count")]
        slot, kind, count = (array.astype(np.int64) for array in arrays)
        slots, row = np.unique(slot, return_inverse=True)
        found = cls(
            nodes, types, timed, slots, csr_array((count, (row, kind)), (len(slots), len(types)))
        )
        if not (
            all(array.dtype.kind == "u" for array in arrays)
            and all(isinstance(name, str) for name in (*nodes, *types))
            and all(each == sorted(set(each)) for each in (nodes, types))
            and isinstance(timed, bool)
            and (count > 0).all()
            and all(((end >= 0) & (end < len(nodes))).all() for end in found._unpacked(slots)[:2])
        ):
            raise ValueError("the header and the arrays do not make lane counts")
        return found

    @cached_property
    def _levels(self) -> dict[str, tuple[Ints, csr_array]]:
        """Each level's keys and counts, and last an empty row for a key that it lacks."""
        levels = {}
        for name, keys in self._keys(*self._unpacked(self.slots)).items():
            known, row = np.unique(keys, return_inverse=True)
            levels[name] = np.append(known, -1), _sum_rows(self.counts, row, len(known) + 1)
        return levels

    def _keys(self, origin: Ints, destination: Ints, minute: Ints) -> dict[str, Ints]:
        lane = origin * (len(self.nodes) + 1) + destination
        return {
            "network": np.zeros_like(lane),
            "leaving": origin,
            "arriving": destination,
            "lane": lane,
            "hour": lane * (_NO_TIME + 1) + minute // 60,
            "minute": lane * (_NO_TIME + 1) + minute,
        }

    def _unpacked(self, slots: Ints) -> tuple[Ints, Ints, Ints]:
        lane, minute = np.divmod(slots, _NO_TIME + 1)
        origin, destination = np.divmod(lane, len(self.nodes) + 1)
        return origin, destination, minute


def _slots_of(moves: pl.DataFrame, nodes: Sequence[str], timed: bool) -> Ints:
    origin, destination = (
        positions(moves[end], nodes, len(nodes)) for end in ("origin", "destination")
    )
    lane = origin * (len(nodes) + 1) + destination
    if not timed or "time_of_day" not in moves:
        return lane * (_NO_TIME + 1) + _NO_TIME
    minute = moves["time_of_day"].cast(pl.Int64).fill_null(_NO_TIME)
    return lane * (_NO_TIME + 1) + minute.to_numpy()


def _sum_rows(counts: csr_array, into: Ints, rows: int) -> csr_array:
    entries = counts.tocoo()
    summed = csr_array((entries.data, (into[entries.row], entries.col)), (rows, counts.shape[1]))
    summed.data = summed.data.clip(min=0)
    summed.eliminate_zeros()
    return summed
