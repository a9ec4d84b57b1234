"""One kind of unit in one region, as a balanced transportation problem with whole costs."""

from dataclasses import dataclass
from operator import mul

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints

STEPS_PER_MILE = 1000
"""Distances are whole thousandths of a mile or km, so that a proof needs no tolerance."""


@dataclass(frozen=True, eq=False)
class Flows:
    """Run `i * sinks + j` goes from source i to sink j."""

    run: Ints
    units: Ints


@dataclass(frozen=True, eq=False)
class TransportProblem:
    supply: Ints
    demand: Ints
    cost: Floats

    @classmethod
    def balanced(cls, supply: Ints, demand: Ints, miles: Floats) -> "TransportProblem":
        """Where the totals differ, a last source or sink takes up the rest at no cost."""
        excess = int(supply.sum() - demand.sum())
        return cls(
            np.append(supply, -excess) if excess < 0 else supply,
            np.append(demand, excess) if excess > 0 else demand,
            np.pad(np.rint(miles * STEPS_PER_MILE), [(0, int(excess < 0)), (0, int(excess > 0))]),
        )

    def ends(self, run: Ints) -> tuple[Ints, Ints]:
        return np.divmod(run, len(self.demand))

    def is_met_by(self, flows: Flows) -> bool:
        return bool((flows.units > 0).all()) and all(
            np.array_equal(np.bincount(end, flows.units, len(needed)), needed)
            for end, needed in zip(self.ends(flows.run), (self.supply, self.demand), strict=True)
        )

    def value(self, flows: Flows) -> int:
        return exact_dot(flows.units, self.cost.take(flows.run))

    def bound(self, at_source: Floats) -> int:
        """Σ d_j·v_j − Σ s_i·u_i, made valid for any whole u by setting v_j = min_i (u_i + c_ij)."""
        at_sink = (self.cost + at_source[:, None]).min(axis=0)
        at_source = (at_sink - self.cost).max(axis=1)
        return exact_dot(self.demand, at_sink) - exact_dot(self.supply, at_source)

    def greedy(self, at_sink: Floats) -> Flows:
        """Each source in turn fills the sinks that look cheapest at these potentials."""
        missing, offset = self.demand.tolist(), -at_sink
        runs, units = [], []
        for source, left in enumerate(self.supply.tolist()):
            while left:
                sink = int((self.cost[source] + offset).argmin())
                runs.append(source * len(missing) + sink)
                units.append(min(left, missing[sink]))
                left -= units[-1]
                missing[sink] -= units[-1]
                if not missing[sink]:
                    offset[sink] = np.inf
        return Flows(np.array(runs), np.array(units))


def exact_dot(units: Ints, steps: Floats) -> int:
    """In Python's integers, which cannot overflow."""
    return sum(map(mul, units.tolist(), steps.astype(np.int64).tolist()))
