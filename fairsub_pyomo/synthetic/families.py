"""The classes that are not the paper's. Each can be drawn at any size."""

from collections.abc import Callable
from dataclasses import dataclass

from fairsub_pyomo.synthetic import stress
from fairsub_pyomo.synthetic.gravity import gravity
from fairsub_pyomo.synthetic.order import Order
from fairsub_pyomo.synthetic.rotations import rotations
from fairsub_pyomo.synthetic.tables import Tables


@dataclass(frozen=True)
class Family:
    draw: Callable[[Order], Tables]
    moves: int
    """Its usual size, in rows."""
    objective: str | None = None
    """The one that it is meant to strain, if it is a stress family."""
    tables: tuple[str, ...] = ("compatibility",)
    """Those that it has besides moves and nodes."""
    thinnable: bool = False
    timed: bool = False
    """Whether its moves have departures and arrivals."""


_CAPPED = ("compatibility", "schedulers", "change_limits")

FAMILIES = {
    "rotations": Family(rotations, 4_000, timed=True),
    "gravity": Family(gravity, 8_300_000, thinnable=True),
    "sparse-hubs": Family(stress.sparse_hubs, 60_000, "efficient", tables=()),
    "many-types": Family(stress.many_types, 60_000, "efficient", tables=()),
    "many-schedulers": Family(stress.many_schedulers, 20_000, "gini"),
    "huge-counts": Family(stress.huge_counts, 5_000, "efficient"),
    "move-costs": Family(stress.move_costs, 50_000, "cost"),
    "move-volumes": Family(stress.move_volumes, 50_000, "efficient", tables=("capacities",)),
    "one-way-rules": Family(stress.one_way_rules, 50_000, "efficient"),
    "tight-caps": Family(stress.tight_caps, 50_000, "efficient", tables=_CAPPED),
}
STRESS = tuple(name for name, family in FAMILIES.items() if family.objective)
