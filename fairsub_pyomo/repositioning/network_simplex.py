"""Least-cost flows and their potentials, from the network simplex of the POT library."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache
from threading import Thread
from typing import Any

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.repositioning.potentials import Potentials
from fairsub_pyomo.repositioning.problem import Flows, TransportProblem

_BACKENDS = {"torch": "PYTORCH", "jax": "JAX", "cupy": "CUPY", "tensorflow": "TENSORFLOW"}
_POLL_SECONDS = 0.05


def network_simplex(
    problem: TransportProblem, stopped: Callable[[], bool]
) -> tuple[Flows, Potentials] | None:
    """None if `stopped` comes first. POT cannot be stopped, so its thread is then left to end."""
    emd, solved = _load_pot().emd, Future[tuple[Floats, dict[str, Floats]]]()
    supply, demand = problem.supply.astype(float), problem.demand.astype(float)

    def solve() -> None:
        try:
            solved.set_result(
                emd(supply, demand, problem.cost, sys.maxsize, log=True, center_dual=False)
            )
        except Exception as error:
            solved.set_exception(error)

    Thread(target=solve, daemon=True).start()
    while not solved.done():
        if stopped():
            return None
        wait([solved], _POLL_SECONDS)
    units, duals = solved.result()
    runs = np.flatnonzero(units > 0.5)
    flows = Flows(runs, np.rint(units.take(runs)).astype(np.int64))
    if not problem.is_met_by(flows):
        raise FairsubError("The empty runs do not restore the balance. Please report this.")
    return flows, Potentials(np.rint(-duals["u"]), np.rint(duals["v"]))


@cache
def _load_pot() -> Any:
    """Import POT without the array libraries not yet in use, which take seconds to load."""
    unused = [name for module, name in _BACKENDS.items() if module not in sys.modules]
    switches = {f"POT_BACKEND_DISABLE_{name}" for name in unused} - os.environ.keys()
    os.environ.update(dict.fromkeys(switches, "1"))
    try:
        import ot
    finally:
        for switch in switches:
            os.environ.pop(switch, None)
    return ot
