"""The `grouped` method: every switch goes to the solver."""

import numpy as np

from fairsub_pyomo.search.method import Method
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.progress import Progress


class GroupedMethod(Method):
    def minimise(self, progress: Progress) -> None:
        progress.prove(solve_subset(self.control, progress, np.arange(len(self.switches))))
