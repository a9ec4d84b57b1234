"""Seeded synthetic networks at the sizes of the paper's instances."""

from fairsub_pyomo.synthetic.classes import CLASSES, FULL, SizeClass
from fairsub_pyomo.synthetic.generator import generate, generate_history
from fairsub_pyomo.synthetic.tables import Tables

__all__ = ["CLASSES", "FULL", "SizeClass", "Tables", "generate", "generate_history"]
