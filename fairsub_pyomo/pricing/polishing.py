"""Small corrections to the master's cell prices, for the sake of the bound.

PDHG's last errors are reduced costs just below zero, and the bound counts each once for every move
of its group. Removing them alone is a much easier problem than the master: it is the master with
its fractional plan fixed, in which next to nothing more is worth changing.
"""

from dataclasses import replace

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.pricing.bound import Prices
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.pdhg import Pdhg, Saddle
from fairsub_pyomo.pricing.tuning import COLUMNS, POLISH
from fairsub_pyomo.pricing.working_set import WorkingSet


def polished(work: WorkingSet, reduced: Floats) -> Prices:
    """Prices near the master's, at which hardly any switch gains in a group that has room."""
    switches, cell = work.switches, work.prices.cell
    room = work.room - np.bincount(switches.group[work.index], work.amount, len(work.room))
    (near,) = np.nonzero(reduced < POLISH.near)
    most = POLISH.switches_per_column * len(work.index) + COLUMNS.spare
    if len(near) > most:
        near = near[reduced[near] < np.partition(reduced[near], most)[most]]
    effect, limit = switches.effect[near], np.full(len(cell), work.penalty)
    upper = np.maximum(room[switches.group[near]], 0)
    # Imbalance that the plan leaves on purpose holds its cell's price at the limit.
    net = work.current_net()
    saddle = Saddle(
        columns=effect,
        constant=np.where(cell * np.sign(net) >= POLISH.at_limit * work.penalty, net, 0.0),
        upper=upper,
        low=-limit,
        high=limit,
        cost=burden_cost(Goal(None), switches.schedulers, 1.0, 0.0),
        anchor=None,
        friction=0.0,
        budget=None,
        charge=reduced[near] - effect @ cell,
        stride=np.clip(upper, 1, work.lot),
    )
    _, cell = Pdhg(saddle).run(np.zeros(len(near)), cell, POLISH.primal_weight, POLISH.steps)
    return replace(work.prices, cell=cell)
