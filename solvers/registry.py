"""The names that a solver can have, and the adapter for each."""

import re
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from fairsub_pyomo.errors import InputError

if TYPE_CHECKING:
    from .adapter import Adapter

_OWN_ADAPTER = ("highs", "gurobi", "cbc")  # Each is a module here that defines `ADAPTER`.
SOLVER_NAMES: tuple[str, ...] = (*_OWN_ADAPTER, "scip", "glpk")
"""The tested solvers. Pyomo's other MIP solvers are taken too."""

_REMOTE = re.compile(r"neos|kestrel|^_?(cuopt|gams|sas)", re.IGNORECASE)
"""Interfaces that can send the model to another machine."""
_NOT_MIP = re.compile(
    r"ipopt|^(_|contrib\.|scipy\.|gdpopt|mindtpy|mpec_)"
    r"|^(asl|conopt|cp_optimizer|multistart|path|py|trustregion)$"
)


def other_names() -> list[str]:
    """The further MIP solvers in Pyomo's two factories, installed or not. This imports Pyomo."""
    import pyomo.environ as pyo
    from pyomo.contrib.solver.common.factory import SolverFactory

    names = {*pyo.SolverFactory, *SolverFactory} - {*SOLVER_NAMES}
    return sorted(name for name in names if not (_REMOTE.search(name) or _NOT_MIP.search(name)))


def require_known(name: object) -> None:
    if name in SOLVER_NAMES:
        return
    remedy = f"Choose one of: {', '.join(SOLVER_NAMES)}"
    if isinstance(name, str) and _REMOTE.search(name):
        raise InputError(f"The solver {name!r} can send your data over a network. {remedy}.")
    if name not in (others := other_names()):
        raise InputError(
            f"Unknown MIP solver {name!r}. {remedy}. Pyomo also knows: {', '.join(others)}. "
            "`fairsub solvers` says which are installed."
        )


@cache
def load_adapter(name: str) -> "Adapter":
    """Import a solver's adapter, and Pyomo with it. For use in a worker."""
    if name in _OWN_ADAPTER:
        return import_module(f"{__package__}.{name}").ADAPTER
    require_known(name)
    return import_module(f"{__package__}.general").GeneralAdapter(name)
