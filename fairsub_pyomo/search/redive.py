"""Diving again on a large part of a plan, and keeping the best of both plans."""

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.core.network import Bools
from fairsub_pyomo.pricing.working_set import WorkingSet
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.dive import dive
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.mip import solve_subset

RELEASED = (0.3, 0.8)
"""The share of the plan that is released is drawn from this range."""
ROUNDS = 4
CROSSED_UP_TO = 20_000
"""The most switches in which two plans may differ for the solver to combine them."""


def redive(control: Control, incumbent: Incumbent, root: WorkingSet) -> None:
    """Release the changes to and from some types, fix the rest, and round the relaxation again."""
    plan, work = incumbent.choice, root.copy()
    kept = ~_released(incumbent, work.rng)
    index = np.union1d(work.index, plan.index)
    work.set_amounts(index, plan.at(index).astype(float))
    work.fix(np.searchsorted(index, plan.index[kept]), plan.amount[kept].astype(float))
    work.reprice(ROUNDS, control.stopped)
    rest = dive(work, control.stopped, to_the_end=True).choice
    cross(control, incumbent, rest.plus(plan.index[kept], plan.amount[kept]))


def cross(control: Control, incumbent: Incumbent, other: Choice) -> None:
    """A worse plan may be better in places, so the solver chooses wherever the two differ."""
    either = np.union1d(incumbent.choice.index, other.index)
    differ = either[incumbent.choice.at(either) != other.at(either)]
    incumbent.offer(other, ties=True)
    if 0 < len(differ) <= CROSSED_UP_TO and not incumbent.done and incumbent.goal.miles is None:
        solve_subset(control, incumbent, differ, nodes=1)


def _released(incumbent: Incumbent, rng: np.random.Generator) -> Bools:
    """Changes are tied to one another through their types, so those are released whole."""
    switches = incumbent.switches
    units = len(switches.families.of_unit)
    # A change has two types, and either releases it.
    chosen = rng.random(units) < 1 - np.sqrt(1 - rng.uniform(*RELEASED))
    return abs(switches.effect[incumbent.choice.index]) @ chosen[switches.cells % units] > 0
