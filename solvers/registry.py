"""The known solvers. Each name is also a module here that defines `ADAPTER`."""

from importlib import import_module
from typing import TYPE_CHECKING

from fairsub_pyomo.errors import InputError

if TYPE_CHECKING:
    from .adapter import Adapter

SOLVER_NAMES: tuple[str, ...] = ("highs", "gurobi", "cbc")


def require_known(name: str) -> None:
    if name not in SOLVER_NAMES:
        raise InputError(f"Unknown solver {name!r}. Choose one of: {', '.join(SOLVER_NAMES)}.")


def load_adapter(name: str) -> "Adapter":
    """Import a solver's adapter, and Pyomo with it. For use in a worker."""
    return import_module(f"{__package__}.{name}").ADAPTER
