"""Whether a plan can be run, from the schedule and its times alone."""

from dataclasses import dataclass, field

from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.rules.shortages import Shortage, worst_shortages
from fairsub_pyomo.tables.schema.moves import Moves

_WORST = 5


@dataclass(frozen=True, kw_only=True)
class StockFigures:
    enforced: bool
    """Whether plans were held to the stock. If not, the bounds ignore time."""
    short: int
    """The units that the plan needs at the start beyond the opening stock."""
    fleet_before: int
    """The units that the planned schedule needs."""
    fleet: int
    """The units that it needs with the plan."""
    places: int = 0
    """The pairs of node and type that run out."""
    worst: list[Shortage] = field(default_factory=list)


def stock_figures(rulebook: Rulebook, moves: Moves, plan: Plan) -> StockFigures | None:
    """None unless the moves have readable times."""
    if (timeline := rulebook.timeline) is None:
        return None
    need = timeline.need(plan)
    missing = need.beyond(timeline.opening)
    return StockFigures(
        enforced=rulebook.timed is not None,
        short=missing.total,
        fleet_before=timeline.planned_need.total,
        fleet=need.total,
        places=len(missing.cells),
        worst=worst_shortages(timeline, moves, plan, missing, _WORST),
    )
