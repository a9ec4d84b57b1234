"""The cost of each switch, on the scale that pricing works at."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.switches import Switches, borne_by
from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.rulebook import Rulebook

TYPICAL = 0.25
"""The quantile of all costs that counts as 1. Plans are made of the cheaper switches."""


@dataclass(frozen=True, eq=False)
class Costing:
    cost: Floats
    """Per switch, its cost in multiples of `unit`."""
    borne: Floats
    """Per scheduler, the cost of the fixed changes, likewise."""
    unit: float
    grain: float
    """Every cost is a multiple of this, unless it is zero."""


def cost_switches(rulebook: Rulebook, groups: Groups, switches: Switches) -> Costing:
    network, fixed = rulebook.network, rulebook.fixed
    costs = network.fleet.costs
    if costs is None:
        raise InputError(
            "Stage 2 is asked to count cost, but the instance has no costs. Add a costs table "
            "with the columns equipment, substitute, and cost or cost_per_mile."
        )
    row = np.append(groups.row[switches.group], fixed.row)
    pair = network.equipment[row], np.append(switches.equipment, fixed.equipment)
    cost = costs.per_move[pair].astype(float)
    if costs.miles is not None:
        cost += costs.per_mile[pair] * costs.miles[row]
    if costs.extra is not None:
        cost += costs.extra[row]
    positive = cost[cost > 0]
    unit = float(np.quantile(positive, TYPICAL)) if len(positive) else 1.0
    own, settled = np.split(cost / unit, [len(switches)])
    return Costing(own, borne_by(network, fixed.row, settled * fixed.count), unit, _grain(positive))


def _grain(costs: Floats) -> float:
    for scale in (1, 100, 10_000):
        scaled = costs * scale
        whole = np.rint(scaled)
        if whole.max(initial=0) < 2**50 and np.allclose(scaled, whole, rtol=1e-13, atol=0):
            return int(np.gcd.reduce(whole.astype(np.int64))) / scale or 1.0
    return 0.0
