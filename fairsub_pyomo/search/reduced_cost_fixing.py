"""Reduced-cost fixing: closing the last of a gap with the solver's own proof."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.models.goal import TOLERANCE
from fairsub_pyomo.pricing.bound import Certificate
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.run_choice import MOST_RUNS

PAIRS_PRICED = 5_000_000
"""The most pairs of cells among which runs are listed, to close a gap."""
RUNS_SOLVED = 30_000
"""The most runs on which a gap is closed, when the user has allowed a gap."""


class Regrets(Protocol):
    @property
    def bound(self) -> float: ...

    def regrets(self, switches: Switches) -> Floats:
        """How far above the bound any plan is that uses each switch."""


def close_gap(
    control: Control,
    incumbent: Incumbent,
    proof: Regrets,
    solve_on: Callable[[Incumbent, Ints], float],
    most: float,
) -> None:
    """Solve the model on every switch that a better plan could use, if there are at most `most`.

    A plan that uses a switch lies at least that switch's regret above the price bound. So the
    bound for the full problem is the lower of the solver's and the least such value left out.
    """
    if incumbent.done:
        return
    floor = proof.bound + proof.regrets(incumbent.switches)
    while not incumbent.done and not control.stopped():
        better = incumbent.value * (1 - incumbent.relative_gap) if incumbent.valid else np.inf
        better = incumbent.goal.round_up(better) - incumbent.goal.step
        inside = floor <= better + 2e-3 * incumbent.goal.step + TOLERANCE
        inside[incumbent.choice.index] = True
        if inside.sum() > most:
            return
        before = incumbent.value, incumbent.bound
        incumbent.switches.offered[inside] = True
        bound = solve_on(incumbent, np.nonzero(inside)[0])
        incumbent.prove(min(bound, floor[~inside].min(initial=np.inf)))
        if before == (incumbent.value, incumbent.bound):
            return


def solve_on_cheap_runs(
    control: Control, proof: Certificate, incumbent: Incumbent, free: Ints
) -> float:
    """As `solve_subset`, without the empty runs whose reduced cost rules out a better plan."""
    roads, prices = incumbent.switches.needed_roads, proof.prices
    if roads.pairs() > PAIRS_PRICED:
        return -math.inf
    runs, potential = roads.every_run, np.asarray(prices.potential)
    reduced = prices.mile * roads.length(runs) + potential[runs.sink] - potential[runs.source]
    runs = runs.only(proof.bound + reduced / proof.scale <= incumbent.value + TOLERANCE)
    if len(runs) > (RUNS_SOLVED if incumbent.gap else MOST_RUNS):
        return -math.inf
    value = incumbent.value
    return min(value, solve_subset(control, incumbent, free, runs=runs))
