"""What the stages need from a method."""

from abc import ABC, abstractmethod

from fairsub_pyomo.models.goal import Measure
from fairsub_pyomo.pricing.switches import Switches
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.progress import Progress


class Method(ABC):
    def __init__(self, switches: Switches, control: Control) -> None:
        self.switches, self.control = switches, control
        self.next_objective: Measure | None = None
        """What Stage 2 will minimise. Stage 1 may use it to choose among its optimal plans."""

    @abstractmethod
    def minimise(self, progress: Progress) -> None:
        """Improve the plan and the bound until they are within the gap, or it is time to stop."""
