"""Least-cost flows with no solver, so that they can be found whatever became of the search."""

import numpy as np

from fairsub_pyomo.repositioning.network_simplex import network_simplex
from fairsub_pyomo.repositioning.potentials import Potentials
from fairsub_pyomo.repositioning.problem import Flows, TransportProblem

ASSIGNED_UP_TO = 500
"""Up to this many units, matching them one by one is quicker than loading POT."""


def least_directly(problem: TransportProblem) -> tuple[Flows, int]:
    """Flows that meet the problem, and a lower bound on the cost of any that do."""
    found = _assigned(problem) if problem.supply.sum() <= ASSIGNED_UP_TO else None
    found = found or network_simplex(problem, lambda: False)
    assert found is not None
    return found[0], max(0, problem.bound(found[1].source))


def _assigned(problem: TransportProblem) -> tuple[Flows, Potentials] | None:
    from scipy.optimize import linear_sum_assignment  # Slow to load.

    source, sink = (np.repeat(np.arange(len(n)), n) for n in (problem.supply, problem.demand))
    _, match = linear_sum_assignment(problem.cost[np.ix_(source, sink)])
    flows = Flows(*np.unique(source * len(problem.demand) + sink[match], return_counts=True))
    proof = Potentials.proving(problem, flows)
    return (flows, proof) if proof else None
