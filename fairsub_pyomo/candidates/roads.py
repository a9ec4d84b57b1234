"""The empty runs that could restore the balance, and the least miles that they take.

A run takes one unit from a cell to the cell of the same unit at another node. Potentials P prove a
bound on the miles, P·net, if no two cells of a unit differ by more than their distance.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from fairsub_pyomo.candidates.parallel_matvec import on_each
from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.core.transport import least_transport

_ROWS_AT_ONCE = 64
"""Of the distances, so that the work stays in the processor's cache."""
_PRUNED_UP_TO = 400
"""The most cells of a unit among which runs that pass through a third cell are sought."""


@dataclass(frozen=True, eq=False)
class CellRuns:
    """Run k takes `units[k]` from the cell `source[k]` to the cell `sink[k]`."""

    source: Ints
    sink: Ints
    units: Floats

    @classmethod
    def unused(cls, source: Ints, sink: Ints) -> "CellRuns":
        return cls(source, sink, np.zeros(len(source)))

    @classmethod
    def joined(cls, *parts: "CellRuns") -> "CellRuns":
        """Each pair of cells once, with the sum of its units."""
        none = np.zeros(0, np.int64)
        pairs = np.concatenate([none, *(p.source.astype(np.int64) << 32 | p.sink for p in parts)])
        pairs, pair = np.unique(pairs, return_inverse=True)
        units = np.bincount(pair, np.concatenate([none, *(p.units for p in parts)]), len(pairs))
        return cls(pairs >> 32, pairs & 0xFFFFFFFF, units.astype(float))

    def __len__(self) -> int:
        return len(self.source)

    def only(self, keep: Bools | Ints) -> "CellRuns":
        return CellRuns(self.source[keep], self.sink[keep], self.units[keep])

    def net(self, cells: int) -> Floats:
        """What the runs add to each cell."""
        arriving = np.bincount(self.sink, self.units, cells)
        return arriving.astype(float) - np.bincount(self.source, self.units, cells)


class Roads:
    """`distance` is symmetric, and no way round is shorter than the direct one."""

    def __init__(
        self,
        distance: Floats,
        node: Ints,
        unit: Ints,
        family: Ints,
        net: Floats,
        out_of_reach: float = math.inf,
    ) -> None:
        """Per cell: its node, its unit, that unit's family of substitutes, and its net flow.

        A distance of `out_of_reach` is no road, but the charge for a unit that stays stranded.
        """
        self.out_of_reach = out_of_reach
        self.distance, self.node, self.unit = distance, node, unit
        self._family, self._net = family, net
        order = np.argsort(unit, kind="stable")
        self.cells_of: list[Ints] = np.split(order, np.flatnonzero(np.diff(unit[order])) + 1)
        """The cells of each unit that has any."""
        self.likely = CellRuns.joined()
        """Runs that the latest relaxation had, which are worth offering to the solver."""
        self._route_unit = lru_cache(4 * len(self.cells_of))(self._solve_unit)

    def length(self, runs: CellRuns) -> Floats:
        return self.distance[self.node[runs.source], self.node[runs.sink]]

    def route(self, net: Floats) -> CellRuns:
        """The runs of least miles for these net flows."""
        nets = (net[cells].tobytes() for cells in self.cells_of)
        return CellRuns.joined(*map(self._route_unit, range(len(self.cells_of)), nets))

    def miles(self, net: Floats) -> float:
        runs = self.route(net)
        return float(self.length(runs) @ runs.units)

    def stranded(self, net: Floats) -> float:
        """The part of `miles` that is charged for units out of reach, and never driven."""
        if self.longest < self.out_of_reach:
            return 0.0
        runs = self.route(net)
        return float(self.out_of_reach * runs.units[self.length(runs) >= self.out_of_reach].sum())

    @cached_property
    def floor_potentials(self) -> Floats:
        """Those of the least miles if each family were one unit. No plain switch alters P·net."""
        potentials = np.zeros(len(self.node))
        for family in np.unique(self._family):
            (cells,) = np.nonzero(self._family == family)
            nodes, place = np.unique(self.node[cells], return_inverse=True)
            net = np.bincount(place, self._net[cells]).astype(float)
            if net.any():
                at_sink, sinks = self._transport(nodes, net)[1], nodes[net < 0]
                via = self.distance[np.ix_(nodes, sinks)] - at_sink
                potentials[cells] = via.min(axis=1)[place]
        return potentials

    @cached_property
    def typical(self) -> float:
        """The distance from a typical node to its nearest neighbour."""
        used = self.distance[np.unique(self.node)]
        nearest = np.min(used, axis=1, where=used > 0, initial=np.inf)
        return float(np.median(nearest[nearest < np.inf])) if (nearest < np.inf).any() else 1.0

    @cached_property
    def longest(self) -> float:
        return float(self.distance.max(initial=0))

    def within_distances(self, potentials: Floats) -> tuple[Floats, Ints]:
        """The highest potentials up to these that prove a bound, and the cell that holds each down.

        This prices every run: the one from a cell to the cell that holds it down gains most.
        """
        lowered, holder = np.empty(len(potentials)), np.empty(len(potentials), np.int64)

        def lower(units: list[Ints]) -> None:
            for cells in units:
                nodes, own = self.node[cells], potentials[cells]
                dense = 2 * len(nodes) > len(self.distance)
                cell_at = cells
                if dense:
                    own, cell_at = (
                        np.full(len(self.distance), np.inf),
                        np.zeros(len(self.distance), int),
                    )
                    own[nodes], cell_at[nodes] = potentials[cells], cells
                for first in range(0, len(cells), _ROWS_AT_ONCE):
                    part = slice(first, first + _ROWS_AT_ONCE)
                    via = (
                        self.distance[nodes[part]]
                        if dense
                        else self.distance[np.ix_(nodes[part], nodes)]
                    )
                    via += own
                    best = via.argmin(axis=1)
                    lowered[cells[part]] = via[np.arange(len(best)), best]
                    holder[cells[part]] = cell_at[best]

        on_each(lower, [self.cells_of[::2], self.cells_of[1::2]])
        return lowered, holder

    def cheapest(self, potentials: Floats, each: int) -> CellRuns:
        """From each cell, and to each, the runs of least reduced cost. Shorter ones win ties."""
        found = []
        for cells in self.cells_of:
            if (count := min(each, len(cells) - 1)) > 0:
                own = potentials[cells].astype(np.float32)
                cost = self._between(cells).astype(np.float32) * np.float32(1.001)
                np.fill_diagonal(cost, np.inf)
                here = np.repeat(cells, count)
                ahead = own[None, :] - own[:, None]
                for sign in (1, -1):
                    there = cells[
                        np.argpartition(cost + sign * ahead, count - 1)[:, :count].ravel()
                    ]
                    found.append(CellRuns.unused(*(here, there)[::sign]))
        return CellRuns.joined(*found)

    def pairs(self) -> int:
        return sum(len(cells) * (len(cells) - 1) for cells in self.cells_of)

    @cached_property
    def every_run(self) -> CellRuns:
        """Enough runs for any net flows. One that passes a third cell is left to two others."""
        found = []
        for cells in self.cells_of:
            distance = self._between(cells)
            needed = ~np.eye(len(cells), dtype=bool)
            if len(cells) <= _PRUNED_UP_TO:
                legs = np.where(distance > 1e-6 * self.longest, distance, np.inf)
                for stop in range(len(cells)):
                    needed &= legs[:, stop, None] + legs[stop] > distance * (1 + 1e-13)
            source, sink = np.nonzero(needed)
            found.append(CellRuns.unused(cells[source], cells[sink]))
        return CellRuns.joined(*found)

    def _between(self, cells: Ints) -> Floats:
        nodes = self.node[cells]
        return self.distance[nodes][:, nodes]

    def _solve_unit(self, unit: int, net_bytes: bytes) -> CellRuns:
        cells, net = self.cells_of[unit], np.frombuffer(net_bytes)
        if not net.any():
            return CellRuns.joined()
        units = self._transport(self.node[cells], net)[0]
        source, sink = np.nonzero(units > 0.5)
        return CellRuns(cells[net > 0][source], cells[net < 0][sink], np.rint(units[source, sink]))

    def _transport(self, nodes: Ints, net: Floats) -> tuple[Floats, Floats]:
        """The units from each surplus to each shortage, and the duals of the shortages."""
        cost = self.distance[np.ix_(nodes[net > 0], nodes[net < 0])]
        units, _, at_sink = least_transport(net[net > 0], -net[net < 0], cost)
        return units, at_sink
