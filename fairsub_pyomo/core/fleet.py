"""What is counted on a network beyond moves: units, costs, and the schedulers' shares."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Composites:
    unit_names: tuple[str, ...]
    quantity: NDArray[Any]
    """`quantity[type, unit]`, in whole numbers. A plain type is one unit of itself."""


@dataclass(frozen=True, eq=False)
class Costs:
    """A change costs per_move[planned, new] + per_mile[planned, new]·miles[row] + extra[row].

    All are finite, and none is negative. `miles` and `extra` may be None, for zero.
    """

    per_move: NDArray[Any]
    per_mile: NDArray[Any]
    miles: NDArray[Any] | None = None
    extra: NDArray[Any] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Fleet:
    """None means that the instance does not say."""

    composites: Composites | None = None
    costs: Costs | None = None
    weight: NDArray[Any] | None = None
    """Per scheduler, a positive weight."""
    max_changes: NDArray[Any] | None = None
    """Per scheduler, the most changes, or infinity."""
