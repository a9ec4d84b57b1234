"""The network simplex of the POT library, which is loaded only when it is needed."""

import os
import sys
from functools import cache
from typing import Any

from fairsub_pyomo.core.network import Floats

_BACKENDS = {"torch": "PYTORCH", "jax": "JAX", "cupy": "CUPY", "tensorflow": "TENSORFLOW"}


def least_transport(supply: Floats, demand: Floats, cost: Floats) -> tuple[Floats, Floats, Floats]:
    """The units from each source to each sink, and duals u and v with u_i + v_j ≤ cost_ij."""
    units, duals = load_pot().emd(supply, demand, cost, sys.maxsize, log=True, center_dual=False)
    return units, duals["u"], duals["v"]


@cache
def load_pot() -> Any:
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
