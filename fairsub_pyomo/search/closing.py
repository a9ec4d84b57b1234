"""Closing the last of a gap with the solver's own proof."""

from collections.abc import Callable

import numpy as np

from fairsub_pyomo.models.goal import TOLERANCE
from fairsub_pyomo.network import Ints
from fairsub_pyomo.pricing.bound import Certificate
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.progress import Progress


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
