"""The empty runs for one kind of unit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.repositioning.distances import Distances
from fairsub_pyomo.repositioning.network_simplex import network_simplex
from fairsub_pyomo.repositioning.problem import STEPS_PER_MILE, Flows, TransportProblem
from fairsub_pyomo.repositioning.regions import regional_problems

RUN_COLUMNS = dict.fromkeys(("unit", "origin", "destination", "count", "steps"), pl.Int64)
_SOURCES_AT_ONCE = 256

Least = Callable[[TransportProblem], tuple[Flows, int]]
"""Finds flows that meet a problem, and a lower bound on the cost of any that do."""


@dataclass(frozen=True, eq=False)
class Runs:
    rows: pl.DataFrame
    """Of `RUN_COLUMNS`: codes, the number of units, and the distance that each covers."""
    bound: int


def empty_runs(
    unit: int, net: Ints, distances: Distances, least: Least, check: Callable[[], None]
) -> list[Runs]:
    """For each region, runs that move as much of `net` as can be moved, at the least distance."""
    found = []
    for sources, sinks, problem in regional_problems(net, distances, check):
        flows, bound = least(problem)
        found.append(Runs(_rows(unit, sources, sinks, problem, flows), bound))
    return found


def runs_and_potentials(
    unit: int, net: Ints, distances: Distances, check: Callable[[], None]
) -> tuple[list[Runs], Floats]:
    """`empty_runs` with no solver, and a potential p for every node, in `distances.unit`.

    Any two nodes of a region have |p_a − p_b| ≤ distance(a, b). So −p·net bounds the empty miles
    of every net flow that sums to zero in each region. For this `net` the bound is the least
    miles, to within the rounding of distances. `check` is called now and then, and may raise.
    """

    def stopped() -> bool:
        check()
        return False

    found, potential = [], np.zeros(len(net))
    for sources, sinks, problem in regional_problems(net, distances, check):
        solved = network_simplex(problem, stopped)
        assert solved is not None
        flows, at_source = solved[0], solved[1].source
        found.append(Runs(_rows(unit, sources, sinks, problem, flows), problem.bound(at_source)))
        nodes = np.flatnonzero(distances.region == distances.region[sources[0]])
        # Distances as they are, since rounded ones may break the triangle inequality.
        start, reached = at_source[: len(sources), None] / STEPS_PER_MILE, np.inf
        for first in range(0, len(sources), _SOURCES_AT_ONCE):
            batch = slice(first, first + _SOURCES_AT_ONCE)
            via = start[batch] + distances.between(sources[batch], nodes, check)
            reached = np.minimum(reached, via.min(axis=0))
        potential[nodes] = reached - np.min(reached)
    return found, potential


def _rows(
    unit: int, sources: Ints, sinks: Ints, problem: TransportProblem, flows: Flows
) -> pl.DataFrame:
    source, sink = problem.ends(flows.run)
    real = (source < len(sources)) & (sink < len(sinks))
    columns = [
        np.full(real.sum(), unit),
        sources[source[real]],
        sinks[sink[real]],
        flows.units[real],
        problem.cost.take(flows.run[real]).astype(np.int64),
    ]
    return pl.DataFrame(columns, RUN_COLUMNS, orient="col")
