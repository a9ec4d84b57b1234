"""Closing the last of a gap with the solver's own proof."""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.models.burdens_only import BurdensOnly
from fairsub_pyomo.models.goal import CHANGES, TOLERANCE
from fairsub_pyomo.network import Ints
from fairsub_pyomo.pricing.bound import Certificate
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.mip import checked_bound
from fairsub_pyomo.search.progress import Progress
from fairsub_pyomo.solvers import Limits

BURDEN_NODES = 300


def round_burdens(control: Control, progress: Progress, proofs: list[Certificate]) -> None:
    """Raise the bound by the fact that burdens are whole.

    Seven schedulers cannot share 200 changes evenly. A solver that branches on switches may never
    notice, but it is plain from a model of the burdens alone.
    """
    if progress.goal.tallies != [CHANGES] or progress.done or not progress.valid:
        return
    cuts = [cut for proof in proofs if (cut := proof.cut())[0].any() and np.isfinite(cut[1])]
    if cuts and not control.stopped():
        rows, least = map(np.array, zip(*cuts, strict=True))
        most = int(progress.switches.group_count.sum())
        model = BurdensOnly(progress.standing.tallies[CHANGES], most, csr_array(rows), least)
        limits = Limits(seconds=math.inf, relative_gap=0.0, nodes=BURDEN_NODES)
        progress.prove(checked_bound(control.solve(model, progress.goal, limits), progress))


def close_gap(
    control: Control,
    progress: Progress,
    proof: Certificate,
    solve_on: Callable[[Progress, Ints], float],
    most: float,
) -> None:
    """Solve the model on every switch that a better plan could use, if there are at most `most`.

    A plan that uses a switch lies at least that switch's regret above the price bound. So the
    bound for the full problem is the lower of the solver's and the least such value left out.
    """
    if progress.done:
        return
    floor = proof.bound + proof.regrets(progress.switches)
    while not progress.done and not control.stopped():
        better = progress.value * (1 - progress.gap) if progress.valid else np.inf
        better = progress.goal.round_up(better) - progress.goal.step
        inside = floor <= better + 2e-3 * progress.goal.step + TOLERANCE
        inside[progress.choice.index] = True
        if inside.sum() > most:
            return
        before = progress.value, progress.bound
        progress.switches.offered[inside] = True
        bound = solve_on(progress, np.nonzero(inside)[0])
        progress.prove(min(bound, floor[~inside].min(initial=np.inf)))
        if before == (progress.value, progress.bound):
            return
