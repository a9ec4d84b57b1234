"""Potentials u at sources and v at sinks, which price every run at c_ij + u_i − v_j.

Flows are least if no run is priced below zero and those in use are priced at zero.
"""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.repositioning.problem import Flows, TransportProblem


@dataclass(frozen=True, eq=False)
class Potentials:
    source: Floats
    sink: Floats

    @classmethod
    def nearest(cls, problem: TransportProblem) -> "Potentials":
        """Those under which each sink's nearest source is priced at zero."""
        return cls(np.zeros(len(problem.supply)), problem.cost.min(axis=0))

    @classmethod
    def proving(cls, problem: TransportProblem, flows: Flows) -> "Potentials | None":
        """Those that prove the flows least, by Bellman-Ford. None if the flows are not least."""
        at_source = np.zeros(len(problem.supply))
        (source, sink), cost = problem.ends(flows.run), problem.cost.take(flows.run)
        for _ in range(min(problem.cost.shape) + 2):
            at_sink = (problem.cost + at_source[:, None]).min(axis=0)
            back = at_sink[sink] - cost
            if (back >= at_source[source]).all():
                return cls(at_source, at_sink)
            np.minimum.at(at_source, source, back)
        return None

    def cheapest_runs(self, problem: TransportProblem, each: int) -> Ints:
        """The `each` lowest-priced runs of every source and of every sink."""
        sources, sinks = problem.cost.shape
        if min(sources, sinks) <= each:
            return np.arange(problem.cost.size)
        prices = problem.cost + self.source[:, None]
        prices -= self.sink
        by_source = np.argpartition(prices, each, axis=1)[:, :each]
        by_sink = np.argpartition(np.ascontiguousarray(prices.T), each, axis=1)[:, :each]
        return np.union1d(
            np.arange(sources)[:, None] * sinks + by_source,
            by_sink * sinks + np.arange(sinks)[:, None],
        )
