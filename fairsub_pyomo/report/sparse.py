"""Figures per node and unit, in the form that the page's `addCells` reads."""

import numpy as np

from fairsub_pyomo.core.per_cell import PerCell


def sparse(figures: PerCell) -> dict[str, list[int]]:
    """The cells that are not zero, each as a step from the one before."""
    kept = figures.tidy()
    return {"step": np.diff(kept.cells, prepend=0).tolist(), "value": kept.values.tolist()}
