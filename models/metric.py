"""What a Stage 2 objective must provide."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fairsub_pyomo.models.read_metric import linear_form


@dataclass(frozen=True)
class Metric(ABC):
    """A convex, piecewise-linear function of the schedulers' burdens, to be minimised.

    `declare` is its only definition. The models call it, and pricing and re-scoring read their
    coefficients from the Pyomo components that it makes.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    """The metric in a planner's words."""
    in_cost: ClassVar[bool] = False
    """Whether burdens are always measured in cost."""
    levels_up: ClassVar[bool] = False
    """Whether more changes can lower the metric. The shortest plan is then found first, too."""

    @abstractmethod
    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        """Add variables and constraints to the Pyomo `block`, and return the linear objective.

        `burden` has an expression per scheduler, and `total` counts all changes. Each variable
        must be non-negative, and each constraint must say that one variable is at least a linear
        expression of the burdens.
        """

    @property
    def tie_break(self) -> bool:
        """Whether the metric ignores the total, so that the fewest changes must decide ties."""
        return False

    @property
    def ranks(self) -> int:
        """For a step of a lexicographic order, how many of the largest burdens it settles."""
        return 0

    @property
    def ranked(self) -> bool:
        return self.ranks > 0

    def refinements(self, schedulers: int) -> "list[Metric]":
        """Further metrics to minimise in turn, each among the plans as good by all before it."""
        return []

    @property
    def parameters(self) -> dict[str, Any]:
        return asdict(self)

    def value(
        self,
        burdens: ArrayLike,
        weights: Sequence[float] | None = None,
        carried: Sequence[float] = (),
    ) -> float:
        """The metric at these burdens, with no solver. `carried` is from earlier weeks."""
        amounts = np.asarray(burdens, dtype=float)
        weights = tuple(weights or [1.0] * len(amounts))
        return linear_form(self.declare, weights, 1.0, tuple(carried)).value(amounts)
