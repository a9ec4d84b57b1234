"""The `empty_miles` object of summary.json."""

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
