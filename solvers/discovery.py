"""Prints the further solvers that are installed. It runs apart, as it imports Pyomo and them."""

import contextlib
import sys

from .factories import is_installed, open_interface
from .registry import SOLVER_NAMES, other_names


def installed_others() -> list[str]:
    """Other interfaces to a tested solver are left out."""
    found = []
    for name in other_names():
        if not any(tested in name for tested in SOLVER_NAMES) and not name.endswith("_v2"):
            with contextlib.suppress(Exception):  # Some interfaces raise if their solver is absent.
                found += [name] if is_installed(open_interface(name)) else []
    return found


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        names = installed_others()
    print("\nfound:", *names)
