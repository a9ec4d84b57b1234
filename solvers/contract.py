"""What a caller gives a solver, and what comes back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from fairsub_pyomo.errors import FairsubError

OptionValue = str | int | float | bool


class SolverError(FairsubError):
    """The solver is missing, unlicensed or limited by its licence, or it failed."""


class NotInstalledError(SolverError):
    """The solver is not on this machine."""


class LicenceError(SolverError):
    """The solver has no licence that covers the model."""


class Status(Enum):
    """Why a solve ended."""

    OPTIMAL = "optimal"  # The requested gap was closed.
    LIMIT = "limit"  # Time, nodes or the target.
    INTERRUPTED = "interrupted"
    INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Settings:
    """The choice of solver. Raw `options` override whatever else is set here or in `Limits`."""

    name: str = "highs"
    threads: int | None = None
    seed: int = 0
    options: Mapping[str, OptionValue] = field(default_factory=dict)


@dataclass(frozen=True)
class Installation:
    """What a check of a solver found. `note` gives a limit of its licence."""

    version: str
    note: str = ""


@dataclass(frozen=True)
class Limits:
    """When one solve may stop.

    `seconds` covers building, hand-over and search. `nodes` limits effort reproducibly.
    `target` ends the search at the first objective at or below it, where the solver supports that.
    """

    seconds: float
    relative_gap: float = 0.0
    absolute_gap: float = 0.0
    nodes: int | None = None
    target: float | None = None


@dataclass(frozen=True)
class Outcome:
    """The result of one solve.

    `values` and `objective` are None without a feasible solution. `bound` is a lower bound on the
    optimum, -inf if none is known. `solve_seconds` includes the hand-over to the solver.
    """

    status: Status
    raw_status: str
    values: dict[str, np.ndarray] | None = None
    objective: float | None = None
    bound: float = -math.inf
    variables: int = 0
    constraints: int = 0
    build_seconds: float = 0.0
    solve_seconds: float = 0.0
