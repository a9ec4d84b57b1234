"""A job: work in a folder of its own, which ends when no one waits for it any longer."""

import sys
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar

from fairsub_pyomo.solvers.processes.guard import Guard

Outcome = TypeVar("Outcome")
Job = Callable[[Path], Outcome]
"""Takes an empty folder of its own. It must pickle, and so must what it returns."""

PYTHON = (sys.executable, "-P")
FAIRSUB = (*PYTHON, "-m", "fairsub_pyomo")

_cancelled: ContextVar[Callable[[], bool]] = ContextVar("cancelled", default=lambda: False)


class CancelledError(Exception):
    """No one waits for the job any longer."""


def check_wanted() -> None:
    """A job calls this often while it waits."""
    if _cancelled.get()():
        raise CancelledError


def attend(job: Job[Outcome], scratch: Path | None, cancelled: Callable[[], bool]) -> Outcome:
    token = _cancelled.set(cancelled)
    try:
        with Guard(scratch) as guard:
            return job(guard.folder)
    finally:
        _cancelled.reset(token)
