"""A plan's figures, scored from the schedule alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from fairsub_pyomo.checking.scoring import change_costs, check_plan, gini
from fairsub_pyomo.checking.stock import StockFigures, stock_figures
from fairsub_pyomo.core.balance import flows
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance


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
    stock: StockFigures | None = None
    """Whether the plan can be run, if the moves have readable times."""

    def amounts(self, kind: str) -> list[float]:
        """Per scheduler, the `changes` or the `cost`."""
        return list((self.burdens if kind == "changes" else self.costs or {}).values())


def figures_of(network: Network, plan: Plan) -> Figures:
    """Raises `FairsubError` if the plan does not fit the network."""
    check_plan(network, plan)
    names, count = network.scheduler_names, plan.count.astype(np.int64)
    owner, burdens = (
        network.node_scheduler[network.origin[plan.row]],
        np.zeros(len(names), np.int64),
    )
    np.add.at(burdens, owner, count)
    internal = int(count[network.is_internal(plan.row)].sum())
    cost = costs = None
    if (each := change_costs(network, plan)) is not None:
        spent = np.bincount(owner, each, len(names)).astype(float)
        cost = round(float(spent.sum()), 9)
        costs = dict(zip(names, spent.round(9).tolist(), strict=True))
    return Figures(
        imbalance_before=flows(network).total,
        imbalance=flows(network, plan).total,
        changes=int(count.sum()),
        internal=internal,
        collaborative=int(count.sum()) - internal,
        max_burden=int(burdens.max(initial=0)),
        burdens=dict(zip(names, burdens.tolist(), strict=True)),
        gini=gini(burdens),
        cost=cost,
        costs=costs,
    )


def all_figures(instance: Instance, plan: Plan) -> Figures:
    """`figures_of`, with those that need the times of the moves."""
    figures = figures_of(instance.network, plan)
    return replace(figures, stock=stock_figures(instance.rulebook, instance.source, plan))


def broken_limits(network: Network, figures: Figures, limits: Mapping[str, float]) -> list[str]:
    """Where a plan exceeds these caps, or those in the instance's schedulers table."""
    broken, own = [], network.fleet.max_changes
    if figures.changes > (most := limits.get("max_changes", inf)):
        broken.append(f"it has {figures.changes:,} changes, and the cap is {most:,.0f}.")
    for code, (name, burden) in enumerate(figures.burdens.items()):
        if burden > (most := min(limits.get("max_burden", inf), inf if own is None else own[code])):
            broken.append(f"scheduler {name!r} has {burden:,} changes, and the cap is {most:,.0f}.")
    return broken
