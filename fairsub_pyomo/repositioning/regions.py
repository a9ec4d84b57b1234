"""A net flow of one kind of unit, as a transportation problem for each region."""

from collections.abc import Callable, Iterator

import numpy as np

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.repositioning.distances import Distances
from fairsub_pyomo.repositioning.problem import TransportProblem

MAX_PAIRS = 50_000_000


def regional_problems(
    net: Ints, distances: Distances, check: Callable[[], None]
) -> Iterator[tuple[Ints, Ints, TransportProblem]]:
    """For each region with both, the nodes in surplus, the nodes in shortage and their problem."""
    region = distances.region
    for each in np.intersect1d(region[net > 0], region[net < 0]):
        sources, sinks = (np.flatnonzero((region == each) & side) for side in (net > 0, net < 0))
        if len(sources) * len(sinks) > MAX_PAIRS:
            raise InputError(
                f"One kind of unit has a surplus at {len(sources):,} nodes and a shortage at "
                f"{len(sinks):,}, and at most {MAX_PAIRS:,} such pairs can be weighed. "
                "Merge nodes that are close together."
            )
        problem = TransportProblem.balanced(
            net[sources], -net[sinks], distances.between(sources, sinks, check)
        )
        yield sources, sinks, problem
