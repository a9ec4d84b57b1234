"""The parts of summary.json that are about empty miles."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["optimal", "feasible", "time_limit", "interrupted"]


@dataclass(frozen=True, kw_only=True)
class Repositioning:
    """The empty runs that restore as much balance as can be restored."""

    miles: float
    miles_bound: float
    """A proven lower bound on the miles of any runs that move as many units."""
    units_moved: int
    units_unreached: int
    """Surplus units that no run can take to a shortage. As many are left missing."""
    unreached_nodes: list[str]
    """The nodes that the runs leave with a surplus or a shortage."""

    @property
    def rounding(self) -> float:
        """The most that rounding each distance to 0.001 can have moved `miles`."""
        return 0.0005 * self.units_moved


@dataclass(frozen=True, kw_only=True)
class EmptyMilesSummary:
    status: Status
    distance: str
    """`coordinates` or `lanes`."""
    before: Repositioning
    after: Repositioning
    miles_saved: float
    """Negative if the plan raises empty miles."""
    comparable: bool
    """Whether as many units are unreached after the plan as before."""
    distance_unit: str = "miles"
    """`miles` or `km`: the unit of every distance here, whatever its field is called."""
    price_per_mile: float | None = None
    co2_per_mile: float | None = None
    """In kilograms. Both rates are the user's."""
    money_saved: float | None = None
    co2_saved: float | None = None
    """`miles_saved` at those rates, if they are given and the miles are comparable."""


@dataclass(frozen=True, kw_only=True)
class MilesPoint:
    """A point of the curve of empty miles against changes."""

    miles: float
    changes: int
    """The fewest that leave no more than `miles`."""
    tolerance: float
    """The `--tolerance` that allows `miles`."""
    estimated: bool
    """Whether `changes` is from the linear relaxation, and not from a plan that was found."""
