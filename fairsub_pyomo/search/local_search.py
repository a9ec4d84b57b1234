"""Large-neighbourhood search: release part of the plan, and solve it again as a small MIP."""

import math
from itertools import count

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.pricing.working_set import WorkingSet
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.neighbourhood import neighbourhood, surround

FRICTIONS = (0.2, 0.05, 0.1, 0.02)
"""The prices of straying from the plan, tried in turn. A lower one releases more."""
SIZE = 1200
"""The switches in a neighbourhood, which grows by half of this with each failure."""
NODES = 50
"""Branch-and-bound nodes per neighbourhood. Unlike seconds, nodes give the same plan again."""
TURNS_FOR_MILES = 2
"""The most neighbourhoods for each one of patience, where miles count."""
STIFFENING = 3.0
"""The rise in the price of a fault after each neighbourhood that leaves it."""
REACH = 3
"""How far above its amount in the plan a released switch may go."""


def improve(
    control: Control, incumbent: Incumbent, root: WorkingSet, patience: int, nodes: int = NODES
) -> None:
    """Search until the gap is met, or `patience` neighbourhoods in a row bring nothing."""
    failures = 0
    # Miles can always be shaved a little, so no run of failures would end that search.
    for _ in count() if incumbent.goal.miles is None else range(TURNS_FOR_MILES * patience):
        if failures >= patience or incumbent.done or control.stopped():
            break
        # While the plan breaks a constraint, only mending that counts as a gain.
        before = incumbent.goal.rank(incumbent.standing)[: None if incumbent.valid else -1]
        friction = FRICTIONS[failures % len(FRICTIONS)]
        free = neighbourhood(root, incumbent.choice, friction, int(SIZE * (1 + failures / 2)))
        solve_subset(control, incumbent, free, nodes=nodes, reach=REACH)
        failures = (
            0 if incumbent.goal.rank(incumbent.standing)[: len(before)] < before else failures + 1
        )
        if failures and not incumbent.valid:  # The fault may have been cheaper than its repair.
            incumbent.stiffness *= STIFFENING


def sweep(control: Control, incumbent: Incumbent, regret: Floats, rng: np.random.Generator) -> None:
    """Re-solve every part of the plan once, with the switches of least regret around it."""
    switches, plan = incumbent.switches, incumbent.choice
    for part in np.array_split(plan.index, math.ceil(3 * len(plan.index) / SIZE)):
        if not control.stopped():
            free = surround(switches, part, incumbent.choice, regret, 2 * SIZE, rng)
            solve_subset(control, incumbent, free, nodes=1, reach=REACH)
