"""Pyomo's MIP solvers behind one interface.

Models are built and solved in worker processes, so importing this package does not import Pyomo.
"""

from .availability import Availability, survey
from .contract import Limits, Outcome, Settings, SolverError, Status
from .processes.pool import shut_down, warm_up
from .registry import SOLVER_NAMES
from .solver import Solver

__all__ = [
    "SOLVER_NAMES",
    "Availability",
    "Limits",
    "Outcome",
    "Settings",
    "Solver",
    "SolverError",
    "Status",
    "shut_down",
    "survey",
    "warm_up",
]
