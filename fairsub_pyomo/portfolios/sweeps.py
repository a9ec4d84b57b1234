"""Which plans a portfolio looks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.options import check_number

ALPHAS = (0.25, 0.5, 0.75, 0.9)
OMEGAS = (0.02, 0.2, 0.5)
SHORT = 20
"""A frontier with room for at most this many plans is traced whole."""
SPREAD = 8
"""The plans spread over a longer one, its two ends included."""


@dataclass(frozen=True, kw_only=True)
class Sweeps:
    alphas: Sequence[float] = ALPHAS
    omegas: Sequence[float] = OMEGAS
    points: int | None = None

    def __post_init__(self) -> None:
        for name in ("alphas", "omegas"):
            weights = getattr(self, name)
            if not isinstance(weights, Iterable) or isinstance(weights, str):
                raise InputError(f"{name} is {weights!r}. Give a list of numbers from 0 to 1.")
            weights = list(weights)
            for weight in weights:
                check_number(name[:-1], weight, 0, 1)
            object.__setattr__(self, name, sorted({float(weight) for weight in weights}))
        if self.points is not None:
            check_number("points", self.points, 2, 1000, whole=True)
