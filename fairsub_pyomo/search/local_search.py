"""Iterated local search: release a neighbourhood of the plan and re-solve it as a small MIP."""

from fairsub_pyomo.pricing.neighbourhood import neighbourhood
from fairsub_pyomo.pricing.working_set import WorkingSet
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.progress import Progress

FRICTIONS = (0.2, 0.05, 0.1, 0.02)
SIZE = 1200
NODES = 50
REACH = 3


def improve(control: Control, progress: Progress, root: WorkingSet, patience: int) -> None:
    """Search until the gap is met, or `patience` neighbourhoods in a row bring nothing."""
    failures = 0
    while failures < patience and not progress.done and not control.stopped():
        before = progress.goal.rank(progress.standing)
        friction = FRICTIONS[failures % len(FRICTIONS)]
        free = neighbourhood(root, progress.choice, friction, int(SIZE * (1 + failures / 2)))
        solve_subset(control, progress, free, nodes=NODES, reach=REACH)
        failures = 0 if progress.goal.rank(progress.standing) < before else failures + 1
