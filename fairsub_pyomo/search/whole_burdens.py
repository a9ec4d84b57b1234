"""Bounds from the fact that burdens are whole."""

import math

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.models.burdens_only import BurdensOnly
from fairsub_pyomo.models.goal import CHANGES
from fairsub_pyomo.pricing.bound import Certificate
from fairsub_pyomo.pricing.whole_bound import whole_bound
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.mip import checked_bound
from fairsub_pyomo.solvers import Limits

BURDEN_NODES = 300
FEW_ROWS = 400
"""The most rows in a goal's metrics for which a model of the burdens alone is quick."""


def round_burdens(control: Control, incumbent: Incumbent, proofs: list[Certificate]) -> None:
    """Raise the bound by the fact that burdens are whole.

    Seven schedulers cannot share 200 changes evenly. A solver that branches on switches may never
    notice, but it is plain from a model of the burdens alone.
    """
    goal = incumbent.goal
    if goal.burden_kinds != [CHANGES] or incumbent.done or not incumbent.valid:
        return
    incumbent.prove(max((whole_bound(goal, proof) for proof in proofs), default=0.0))
    forms = [measure.form for measure in goal.measures]
    rows = sum(len(form.offset) ** (1 if form.floored.all() else 2) for form in forms)
    if incumbent.done or rows > FEW_ROWS or (goal.step and all(form.simple for form in forms)):
        return
    cuts = [cut for proof in proofs if (cut := proof.cut())[0].any() and np.isfinite(cut[1])]
    if cuts and not control.stopped():
        prices, least = map(np.array, zip(*cuts, strict=True))
        most = int(incumbent.switches.group_count.sum() + incumbent.switches.already(CHANGES).sum())
        model = BurdensOnly(incumbent.standing.burdens[CHANGES], most, csr_array(prices), least)
        limits = Limits(seconds=math.inf, relative_gap=0.0, nodes=BURDEN_NODES)
        incumbent.prove(checked_bound(control.solve(model, incumbent.goal, limits), incumbent))
