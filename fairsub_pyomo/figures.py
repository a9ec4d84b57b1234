"""A plan's score as users see it, with schedulers by name."""

from dataclasses import dataclass

from fairsub_pyomo.network import Network
from fairsub_pyomo.plan import Plan
from fairsub_pyomo.scoring import gini, score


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


def figures_of(network: Network, plan: Plan) -> Figures:
    scored = score(network, plan)
    return Figures(
        imbalance_before=scored.imbalance_before,
        imbalance=scored.imbalance,
        changes=scored.changes,
        internal=scored.internal,
        collaborative=scored.collaborative,
        max_burden=scored.max_burden,
        burdens=dict(zip(network.scheduler_names, scored.burdens.tolist(), strict=True)),
        gini=gini(scored.burdens),
    )
