"""Pyomo AbstractModels for both stages. Nothing here knows a solver, a file or a data frame.

A model is a formulation (`per_move` or `grouped`), a stage (`stage1` or `stage2`) and, in Stage 2,
a fairness metric (`efficient`, `weighted`, `minimax`, `gini`, or one that a user registers).
"""

from fairsub_pyomo.models import scipy_import as scipy_import
