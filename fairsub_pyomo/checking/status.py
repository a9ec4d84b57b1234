"""How near to optimal a plan is, judged from its bounds and never from what a solver said."""

from dataclasses import dataclass

from fairsub_pyomo.checking.summary import PlanStatus
from fairsub_pyomo.core.answer import Stop
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.models.goal import noise


@dataclass(frozen=True)
class Bounded:
    """A figure of the plan, and a lower bound on it."""

    name: str
    value: float
    bound: float
    gapped: bool = True
    """Whether `within_gap` speaks of this figure."""

    def __post_init__(self) -> None:
        if not self.bound <= self.value + noise(self.value):
            raise FairsubError(
                f"The bound on {self.name}, {self.bound}, is above the plan's {self.value}, "
                "so it cannot be trusted. Try another --solver or --method, and report this."
            )

    @property
    def gap(self) -> float:
        """The share of the value that is not proven necessary."""
        return 0.0 if self.within(0) else (self.value - self.bound) / (abs(self.value) or 1)

    def within(self, gap: float) -> bool:
        return self.value - self.bound <= gap * self.value + noise(self.value)


def derive_status(
    imbalance: Bounded | None, others: list[Bounded], stop: Stop | None, gap: float
) -> PlanStatus:
    """`imbalance` is None if it was not minimised. The gap never applies to it."""

    def reached(allowed: float) -> bool:
        judged = [figure for figure in others if figure.gapped or not allowed]
        least = imbalance is None or imbalance.within(0)
        return least and all(figure.within(allowed) for figure in judged)

    if reached(0):
        return "optimal"
    return stop or ("within_gap" if reached(gap) else "feasible")
