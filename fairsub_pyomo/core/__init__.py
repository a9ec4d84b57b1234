"""The network, a plan, and their balance and burden, as integer arrays."""

from fairsub_pyomo.models import scipy_import  # noqa: F401  Must come before SciPy.
