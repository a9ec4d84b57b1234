"""The status and bound in CBC's output.

Pyomo's reading of it will not do: it can take the incumbent for the bound when CBC stops on a gap,
and it calls a run that found no solution in time infeasible.
"""

import re

from .contract import Status

_NUMBER = r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"


def read_status(headline: str) -> Status | None:
    """The meaning of a solution file's first line, or None if it reports a failure."""
    if headline.startswith("Optimal"):
        return Status.OPTIMAL
    if headline.startswith(("Infeasible", "Integer infeasible")):
        return Status.INFEASIBLE
    if headline.startswith("Stopped on") and "difficulties" not in headline:
        return Status.LIMIT
    return None


def read_bound(log: str, status: Status, objective: float | None) -> float | None:
    """A lower bound, lowered by as much as printing can have rounded it up."""
    if status is Status.OPTIMAL and objective is not None:
        # A search that restarts can stop on the gap and still be summed up as plainly optimal.
        gaps = re.findall(rf"Exiting as integer gap of {_NUMBER}", log)
        if gaps:
            return objective - max(map(float, gaps)) * (1 + 1e-7)
        if "within gap tolerance" not in log:
            return objective
    relaxation = re.search(rf"Continuous objective value is {_NUMBER}", log)
    if relaxation is None:
        return None  # The root LP did not finish, so any figure that follows proves nothing.
    root = float(relaxation[1])
    bound = root - 5e-6 * abs(root)
    if final := re.search(rf"^Lower bound:\s+{_NUMBER}", log, re.MULTILINE):
        bound = max(bound, float(final[1]) - 5e-4)
    return bound
