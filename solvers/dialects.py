"""What the general adapter knows of particular solvers."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .contract import OptionValue
from .scip_interface import ScipInterface


@dataclass(frozen=True)
class Dialect:
    title: str
    install: str = "Install it as its manual says, where Pyomo can find it."
    interface: Callable[[], Any] | None = None
    """Makes the Pyomo interface, in place of the factories."""
    names: Mapping[str, str] = field(default_factory=dict)
    """Its options for seconds, whole_seconds, relative_gap, absolute_gap, nodes, target, seed."""
    always: Mapping[str, OptionValue] = field(default_factory=dict)
    no_such_option: str | None = None
    """A pattern for its complaint about an option's name."""
    bare_switches: bool = False
    """Whether an option that is true is given with no value."""
    gap_closed: str | None = None
    """A pattern for a stop on the gap in its log."""
    infeasible: str | None = None
    """A pattern for a proof of infeasibility in its log."""
    logged_bound: str | None = None
    """A pattern for a bound in its log. Such a solver says "optimal" only at a gap of zero."""
    bound_error: float = 0.0
    """The share of a bound by which it can be too high."""


_SCIP = Dialect(
    "SCIP",
    "Run: pip install 'fairsub-pyomo[scip]'",
    ScipInterface,
    names={
        "seconds": "limits/time",
        "relative_gap": "limits/gap",
        "absolute_gap": "limits/absgap",
        "nodes": "limits/totalnodes",
        "target": "limits/primal",
        "seed": "randomization/randomseedshift",
    },
    # By default it ignores a start that leaves most variables open.
    always={"display/verblevel": 0, "heuristics/completesol/maxunknownrate": 1.0},
    no_such_option="Not a valid parameter name",
)
_GLPK = Dialect(
    "GLPK",
    "Run: apt-get install glpk-utils (Debian, Ubuntu) or brew install glpk (macOS).",
    names={"whole_seconds": "tmlim", "relative_gap": "mipgap"},
    always={"pcost": True},
    bare_switches=True,
    gap_closed="MIP GAP TOLERANCE REACHED",
    no_such_option="Invalid option",
    infeasible=r"HAS NO (PRIMAL|INTEGER) FEASIBLE SOLUTION",
    logged_bound=r"(?m)^\+ *\d+: .* >= +(-?\d\.\d+e[-+]\d+)",
    bound_error=1e-7,  # It drops a branch that could gain no more than this.
)
_DIALECTS = {"scip": _SCIP, "scip_direct": _SCIP, "scip_persistent": _SCIP, "glpk": _GLPK}


def dialect_of(name: str) -> Dialect:
    return _DIALECTS.get(name) or Dialect(name)


def asks_for_bound(name: str) -> bool:
    """Whether this older interface has its bound from the solver. Others may copy the objective."""
    return bool(re.fullmatch(r"(cplex|mosek)_(direct|persistent)|appsi_(highs|gurobi|cplex)", name))
