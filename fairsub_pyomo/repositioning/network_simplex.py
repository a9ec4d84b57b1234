"""Least-cost flows and their potentials, from the network simplex of the POT library."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.core.transport import least_transport, load_pot
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.repositioning.potentials import Potentials
from fairsub_pyomo.repositioning.problem import Flows, TransportProblem

_POLL_SECONDS = 0.05


def network_simplex(
    problem: TransportProblem, stopped: Callable[[], bool]
) -> tuple[Flows, Potentials] | None:
    """None if `stopped` comes first. POT cannot be stopped, so its thread is then left to end."""
    load_pot()
    solved = Future[tuple[Floats, Floats, Floats]]()
    supply, demand = problem.supply.astype(float), problem.demand.astype(float)

    def solve() -> None:
        try:
            solved.set_result(least_transport(supply, demand, problem.cost))
        except Exception as error:
            solved.set_exception(error)

    Thread(target=solve, daemon=True).start()
    while not solved.done():
        if stopped():
            return None
        wait([solved], _POLL_SECONDS)
    units, at_source, at_sink = solved.result()
    runs = np.flatnonzero(units > 0.5)
    flows = Flows(runs, np.rint(units.take(runs)).astype(np.int64))
    if not problem.is_met_by(flows):
        raise FairsubError("The empty runs do not restore the balance. Please report this.")
    return flows, Potentials(np.rint(-at_source), np.rint(at_sink))
