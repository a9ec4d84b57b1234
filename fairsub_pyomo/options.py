"""What a user may choose for a solve."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.registry import METRICS
from fairsub_pyomo.solvers import SOLVER_NAMES

METHODS = ("auto", "priced", "grouped", "per-move")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags of `fairsub solve`, under the same names."""

    objective: str = "weighted"
    alpha: float = 0.5
    omega: float = 0.5
    solver: str = "highs"
    solver_options: Mapping[str, str | int | float | bool] = field(default_factory=dict)
    threads: int | None = None
    seed: int = 0
    method: str = "auto"
    gap: float = 0.005
    time_limit: float = 600.0

    def __post_init__(self) -> None:
        check_choice("objective", self.objective, METRICS)
        check_choice("solver", self.solver, SOLVER_NAMES)
        check_choice("method", self.method, METHODS)
        for name in ("alpha", "omega", "gap"):
            check_number(name, getattr(self, name), 0, 1)
        check_number("time_limit", self.time_limit, 0, math.inf)
        check_number("seed", self.seed, 0, 2_000_000_000, whole=True)
        if self.threads is not None:
            check_number("threads", self.threads, 1, 1024, whole=True)

    @property
    def metric(self) -> Metric:
        """The Stage 2 objective, with its weight filled in."""
        kind = METRICS[self.objective]
        return kind(**{item.name: float(getattr(self, item.name)) for item in fields(kind)})


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}. Choose one of: {', '.join(choices)}.")


def check_number(name: str, value: object, least: float, most: float, whole: bool = False) -> None:
    if isinstance(value, Integral if whole else Real) and least <= float(value) <= most:
        return
    kind = "a whole number" if whole else "a number"
    span = f"of at least {least:,}" if math.isinf(most) else f"from {least:,} to {most:,}"
    raise InputError(f"{name} is {value!r}. Give {kind} {span}.")
