"""The empty runs for one kind of unit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.repositioning.distances import Distances
from fairsub_pyomo.repositioning.problem import Problem
from fairsub_pyomo.repositioning.transport import Transport

MAX_PAIRS = 50_000_000
RUN_COLUMNS = dict.fromkeys(("unit", "origin", "destination", "count", "steps"), pl.Int64)


@dataclass(frozen=True, eq=False)
class Runs:
    rows: pl.DataFrame
    """Of `RUN_COLUMNS`: codes, the number of units, and the distance that each covers."""
    bound: int


def empty_runs(
    unit: int, net: Ints, distances: Distances, transport: Transport, check: Callable[[], None]
) -> list[Runs]:
    """For each region, runs that move as much of `net` as can be moved, at the least distance."""
    found, region = [], distances.region
    for each in np.intersect1d(region[net > 0], region[net < 0]):
        sources, sinks = (np.flatnonzero((region == each) & side) for side in (net > 0, net < 0))
        if len(sources) * len(sinks) > MAX_PAIRS:
            raise InputError(
                f"One kind of unit has a surplus at {len(sources):,} nodes and a shortage at "
                f"{len(sinks):,}, and at most {MAX_PAIRS:,} such pairs can be weighed. "
                "Merge nodes that are close together."
            )
        problem = Problem.balanced(
            net[sources], -net[sinks], distances.between(sources, sinks, check)
        )
        flows, bound = transport.least(problem)
        source, sink = problem.ends(flows.run)
        real = (source < len(sources)) & (sink < len(sinks))
        columns = [
            np.full(real.sum(), unit),
            sources[source[real]],
            sinks[sink[real]],
            flows.units[real],
            problem.cost.take(flows.run[real]).astype(np.int64),
        ]
        found.append(Runs(pl.DataFrame(columns, RUN_COLUMNS, orient="col"), bound))
    return found
