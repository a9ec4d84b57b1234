"""A plan's score as users see it, with schedulers by name."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

from fairsub_pyomo.checking.scoring import gini, score
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.core.plan import Plan


@dataclass(frozen=True, kw_only=True)
class Figures:
    """What follows from the schedule and the plan alone."""

    imbalance_before: int
    imbalance: int
    changes: int
    internal: int
    """Changes to moves with both ends under one scheduler."""
    collaborative: int
    max_burden: int
    burdens: dict[str, int]
    """Changes per scheduler, zeros included."""
    gini: float
    """The Gini coefficient of the burdens."""
    cost: float | None = None
    """The cost of all changes, if the instance has costs."""
    costs: dict[str, float] | None = None
    """The same, per scheduler."""

    def amounts(self, kind: str) -> list[float]:
        """Per scheduler, the `changes` or the `cost`."""
        return list((self.burdens if kind == "changes" else self.costs or {}).values())


def figures_of(network: Network, plan: Plan) -> Figures:
    scored = score(network, plan)
    costs = None
    if scored.costs is not None:
        costs = dict(zip(network.scheduler_names, scored.costs.round(9).tolist(), strict=True))
    return Figures(
        cost=None if scored.costs is None else round(float(scored.costs.sum()), 9),
        costs=costs,
        imbalance_before=scored.imbalance_before,
        imbalance=scored.imbalance,
        changes=scored.changes,
        internal=scored.internal,
        collaborative=scored.collaborative,
        max_burden=scored.max_burden,
        burdens=dict(zip(network.scheduler_names, scored.burdens.tolist(), strict=True)),
        gini=gini(scored.burdens),
    )


def broken_limits(network: Network, figures: Figures, limits: Mapping[str, float]) -> list[str]:
    """Where a plan exceeds these caps, or those in the instance's schedulers table."""
    broken, own = [], network.rules.max_changes
    if figures.changes > (most := limits.get("max_changes", inf)):
        broken.append(f"it has {figures.changes:,} changes, and the cap is {most:,.0f}.")
    for code, (name, burden) in enumerate(figures.burdens.items()):
        if burden > (most := min(limits.get("max_burden", inf), inf if own is None else own[code])):
            broken.append(f"scheduler {name!r} has {burden:,} changes, and the cap is {most:,.0f}.")
    return broken
