"""What the stages need from a method."""

from abc import ABC, abstractmethod

import numpy as np

from fairsub_pyomo.models.goal import Measure
from fairsub_pyomo.network import Ints
from fairsub_pyomo.pricing.switches import Switches
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.progress import Progress


class Method(ABC):
    def __init__(self, switches: Switches, control: Control) -> None:
        self.switches, self.control = switches, control

    @abstractmethod
    def minimise(self, progress: Progress, then: Measure | None = None) -> None:
        """Improve the plan and the bound until they are within the gap, or it is time to stop.

        In Stage 1, `then` is what Stage 2 will minimise. It may decide among equal plans.
        """

    @abstractmethod
    def favour(self, progress: Progress, found: Progress) -> None:
        """Improve a plan whose goal holds it to be as good as `found`. No bound is needed."""


class WholeModel(Method):
    """The `grouped` method: every switch goes to the solver."""

    def minimise(self, progress: Progress, then: Measure | None = None) -> None:
        progress.prove(self.solve_on(progress, np.arange(len(self.switches))))

    def favour(self, progress: Progress, found: Progress) -> None:
        self.minimise(progress)

    def solve_on(self, progress: Progress, free: Ints) -> float:
        """Solve with only these switches. Returns a bound for the plans that use no other."""
        return solve_subset(self.control, progress, free)
