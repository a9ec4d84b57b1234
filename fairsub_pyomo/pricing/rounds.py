"""What a round of column generation shows, and what follows from it."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from fairsub_pyomo.pricing.tuning import POLISH, ROUND


class Diagnosis(Enum):
    IMPROVING = auto()
    """More columns or more steps may still raise the bound."""
    PENALTY_TOO_LOW = auto()
    """The master is nearly solved, and at this M it prefers more imbalance than the goal allows."""
    CONVERGED = auto()
    """The bound meets the value of the fractional plan."""


@dataclass(frozen=True)
class Round:
    """The fractional plan of the restricted master, beside the bound at its prices."""

    value: float
    """The objective, plus the penalties for `excess` and for broken limits."""
    bound: float
    allowed_gap: float
    excess: float
    """The imbalance above the goal's, as prices see it. They ignore cells that hover about zero,
    which makes this steadier than the imbalance itself."""
    residual: float
    """The imbalance and broken rows that prices do not see. They vanish with convergence."""


@dataclass
class Streak:
    """The rounds since a penalty last changed."""

    rounds: int = 0
    without_gain: int = 0
    circling: int = 0
    """The rounds in which neither the value nor the bound got anywhere."""
    value: float = math.inf
    """The master's value in the round before."""

    def steady(self, latest: Round) -> bool:
        """Whether the master's value has nearly stopped moving."""
        still = max(POLISH.steady * abs(latest.value), latest.allowed_gap)
        return not self.settling and abs(latest.value - self.value) < still

    def record(self, before: float, after: float, latest: Round) -> None:
        """Note what a round did to the best bound."""
        gained = after > before + latest.allowed_gap / ROUND.gains_per_gap
        self.without_gain = 0 if gained else self.without_gain + 1
        self.circling += not gained and self.steady(latest)
        self.value = latest.value

    @property
    def stretch(self) -> int:
        """PDHG circles if it is restarted too soon, so its runs get this many times longer."""
        return int(min(2 ** (self.circling // ROUND.circling), ROUND.most_stretch))

    @property
    def settling(self) -> bool:
        return self.rounds < ROUND.settling

    @property
    def tailed_off(self) -> bool:
        return self.without_gain >= ROUND.patience
