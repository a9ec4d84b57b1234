"""Refusing to work in a forked process where polars would hang.

A fork copies polars' pool of threads without the threads, so work handed to the pool waits forever.
A child whose parent never started the pool is fine.
"""

import os
import sys
import threading

from fairsub_pyomo.errors import FairsubError

TRIAL_SECONDS = 10.0
"""How long polars may take over two rows before it counts as hung."""

_IMPORTED_IN = os.getpid()
_started_in: int | None = None
"""The id of the process that has polars' threads, once that is known."""


def check_not_forked() -> None:
    """Every public entry point calls this before it uses polars."""
    global _started_in
    if _started_in is None:
        _started_in = os.getppid() if _may_be_forked() and _polars_hangs() else os.getpid()
    if _started_in != os.getpid():
        raise FairsubError(
            "This process was forked from one that had already used polars, which would hang here. "
            'Start processes by spawn, as in multiprocessing.get_context("spawn").Pool().'
        )


def _may_be_forked() -> bool:
    if os.getpid() != _IMPORTED_IN:
        return True
    processes = sys.modules.get("multiprocessing")
    if processes is None or processes.parent_process() is None:
        return False
    return bool(processes.get_start_method(allow_none=True) != "spawn")


def _polars_hangs() -> bool:
    """The parent may have used polars by itself, and only a trial can tell."""
    import polars as pl

    query = pl.LazyFrame({"row": [1, 2]}).group_by("row").len()
    trial = threading.Thread(target=lambda: query.collect(engine="streaming"), daemon=True)
    trial.start()
    trial.join(TRIAL_SECONDS)
    return trial.is_alive()
