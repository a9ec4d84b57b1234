"""The optional rules of a fleet, as arrays over a network's nodes, types, schedulers and rows."""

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
class Rules:
    """None means that the rule is absent. No rule forbids a move to keep its planned type."""

    composites: Composites | None = None
    barred: NDArray[Any] | None = None
    """`barred[node, type]`: no move that starts or ends at the node may change to the type."""
    capacity: NDArray[Any] | None = None
    """Per type, the most volume that it holds, or infinity. Given together with `volume`."""
    volume: NDArray[Any] | None = None
    """Per row, the load of each of its moves, or 0."""
    locked: NDArray[Any] | None = None
    """Per row, whether it must keep its type."""
    allowed: NDArray[Any] | None = None
    """`allowed[list, type]` for each distinct list of allowed types. Given with `allowed_list`."""
    allowed_list: NDArray[Any] | None = None
    """Per row, its line of `allowed`."""
    costs: Costs | None = None
    weight: NDArray[Any] | None = None
    """Per scheduler, a positive weight."""
    max_changes: NDArray[Any] | None = None
    """Per scheduler, the most changes, or infinity."""
