"""What changes cost, and the scale that pricing counts that in."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.fleet import Costs
from fairsub_pyomo.core.network import Floats, Ints, Network
from fairsub_pyomo.errors import InputError

TYPICAL = 0.25
"""The quantile of all costs that counts as 1. Plans are made of the cheaper switches."""


@dataclass(frozen=True, eq=False)
class Costing:
    unit: float
    """The cost that counts as 1."""
    grain: float
    """Every cost is a multiple of this, unless it is zero."""
    some_free: bool


def change_costs(network: Network, row: Ints, equipment: Ints) -> Floats:
    """The cost of giving one move of each row the type beside it."""
    costs, pair = _costs(network), (network.equipment[row], equipment)
    return _total(costs, row, costs.per_move[pair], costs.per_mile[pair])


def cost_range(network: Network, row: Ints) -> tuple[Floats, Floats]:
    """Per row, costs between which those of all its changes lie."""
    costs, planned = _costs(network), network.equipment[row]
    others = np.asarray(network.compatible) & ~np.eye(len(network.equipment_names), dtype=bool)
    tables = costs.per_move, costs.per_mile
    low = (table.min(axis=1, where=others, initial=table.max())[planned] for table in tables)
    high = (table.max(axis=1, where=others, initial=0)[planned] for table in tables)
    return _total(costs, row, *low), _total(costs, row, *high)


def costing(own: Floats, settled: Floats, whole: bool) -> Costing:
    """From the costs of switches and of fixed changes. `whole` is whether no switch is missing."""
    cost = np.append(own, settled)
    positive = cost[cost > 0]
    unit = float(np.quantile(positive, TYPICAL)) if len(positive) else 1.0
    return Costing(unit, _grain(positive) if whole else 0.0, not own.all())


def _costs(network: Network) -> Costs:
    if network.fleet.costs is None:
        raise InputError(
            "Stage 2 is asked to count cost, but the instance has no costs. Add a costs table "
            "with the columns equipment, substitute, and cost or cost_per_mile."
        )
    return network.fleet.costs


def _total(costs: Costs, row: Ints, per_move: Floats, per_mile: Floats) -> Floats:
    cost = per_move.astype(float)
    if costs.miles is not None:
        cost += per_mile * costs.miles[row]
    if costs.extra is not None:
        cost += costs.extra[row]
    return cost


def _grain(costs: Floats) -> float:
    for scale in (1, 100, 10_000):
        scaled = costs * scale
        whole = np.rint(scaled)
        if whole.max(initial=0) < 2**50 and np.allclose(scaled, whole, rtol=1e-13, atol=0):
            return int(np.gcd.reduce(whole.astype(np.int64))) / scale or 1.0
    return 0.0
