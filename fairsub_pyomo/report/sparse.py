"""Figures per node and unit, in the form that the page's `addCells` reads."""

import numpy as np

from fairsub_pyomo.core.network import Ints


def sparse(grid: Ints) -> dict[str, list[int]]:
    """The cells that are not zero, row by row, each as a step from the one before."""
    cells = np.flatnonzero(grid)
    return {"step": np.diff(cells, prepend=0).tolist(), "value": grid.ravel()[cells].tolist()}
