"""Imports SciPy's sparse arrays without the second that Pyomo would add to it.

Pyomo watches for the import of SciPy and answers by loading `scipy.stats`, which nothing here uses.
With the watcher set aside for a moment, Pyomo loads that only if it ever needs SciPy itself.
"""

import sys
from importlib import import_module

import_module("pyomo.common.dependencies")
_finders = list(sys.meta_path)
sys.meta_path[:] = [f for f in _finders if not type(f).__module__.startswith("pyomo.")]
try:
    import_module("scipy.sparse")
finally:
    sys.meta_path[:] = _finders + [f for f in sys.meta_path if f not in _finders]
