"""The interface that callers use, and the clock that holds a worker to its limit."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Self

import cloudpickle

from fairsub_pyomo.errors import FairsubError, InputError

from .contract import Installation, Limits, Outcome, Settings, SolverError, Status
from .processes import pool
from .processes.handle import WorkerProcess, import_path
from .processes.messages import Cancel, Check, Interim, Solve
from .registry import require_known

logger = logging.getLogger("fairsub_pyomo")

GRACE_SECONDS = 1.0  # From the time limit to the request to stop.
CANCEL_SECONDS = 1.5  # From the request to stop to the kill.
CHECK_SECONDS = 60.0  # For a worker to start and find its licence.
_POLL_SECONDS = 0.05


class Solver:
    """Solves models one after another in a worker process. Use one object per thread.

    Setting `interrupted` stops the current solve, and later ones return at once.
    """

    def __init__(self, settings: Settings, interrupted: threading.Event | None = None) -> None:
        require_known(settings.name)
        if settings.threads is not None and settings.threads < 1:
            raise InputError(f"The number of threads must be at least 1, not {settings.threads}.")
        self.settings = replace(settings, options=dict(settings.options))
        self._interrupted = interrupted or threading.Event()
        self._worker: WorkerProcess | None = pool.take(settings.name)
        self._talking = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Return the worker to the pool."""
        worker, self._worker = self._worker, None
        if worker is not None:
            if self._talking:  # In a thread that was given up on.
                worker.kill()
            pool.give_back(worker)

    def check(self, deadline: float = math.inf) -> None:
        """Raise unless the solver is installed, is licensed and accepts the raw options.

        Past `deadline`, on the monotonic clock, the solver is of no more use and goes unchecked.
        """
        self.installation(deadline)

    def installation(self, deadline: float = math.inf) -> Installation | None:
        """As `check`, but returns what was found, or None if interrupted or out of time first."""
        key = repr(self.settings.options)
        give_up = time.monotonic() + CHECK_SECONDS
        with self._exchange() as worker:
            if key in worker.accepted:
                return worker.accepted[key]
            worker.send(Check(self.settings))
            while (reply := worker.receive(_POLL_SECONDS)) is None:
                if self._interrupted.is_set():
                    worker.kill()
                    return None
                if time.monotonic() > deadline + GRACE_SECONDS:
                    self._kill_overdue(worker, "had not started by the time limit")
                    return None
                if time.monotonic() > give_up:
                    raise SolverError(
                        f"{worker.name} did not start within {CHECK_SECONDS:g} s. Check its "
                        "installation and licence, or choose another solver with --solver."
                    )
        if isinstance(reply, FairsubError):
            raise reply
        assert isinstance(reply, Installation)
        worker.accepted[key] = reply
        return reply

    def solve(self, build: Callable[[], Any], outputs: Sequence[str], limits: Limits) -> Outcome:
        """Minimise the concrete Pyomo model that `build` returns when called in the worker.

        The values set on its integer variables, some or all, are the warm start. `outputs` names
        the variable components to return.
        """
        deadline = time.monotonic() + limits.seconds
        if self._interrupted.is_set():
            return Outcome(Status.INTERRUPTED, "not started")
        if limits.seconds <= 0:
            return Outcome(Status.LIMIT, "not started")
        request = Solve(
            self.settings, cloudpickle.dumps(build), import_path(), tuple(outputs), limits, deadline
        )
        with self._exchange() as worker:
            worker.send(request)
            reply = self._supervise(worker, deadline)
        if isinstance(reply, FairsubError):
            raise reply
        if reply.status in (Status.LIMIT, Status.INTERRUPTED):
            stopped = Status.INTERRUPTED if self._interrupted.is_set() else Status.LIMIT
            return replace(reply, status=stopped)
        return reply

    @contextmanager
    def _exchange(self) -> Iterator[WorkerProcess]:
        """A live worker. One left in mid-conversation is killed, so no reply can go astray."""
        if self._worker is None or not self._worker.alive:
            self.close()
            self._worker = pool.take(self.settings.name)
        worker, self._talking = self._worker, True
        try:
            yield worker
        except BaseException:
            worker.kill()
            raise
        finally:
            self._talking = False

    def _kill_overdue(self, worker: WorkerProcess, fault: str) -> None:
        worker.kill()
        if not self._interrupted.is_set():
            remedy = "Try a longer --time-limit, or another --solver."
            logger.warning("%s %s, and was killed. %s", worker.name, fault, remedy)

    def _supervise(self, worker: WorkerProcess, deadline: float) -> Outcome | FairsubError:
        """Wait for the answer. When it is overdue or unwanted, cancel, and then kill."""
        started = time.monotonic()
        latest: Outcome | None = None
        kill_at: float | None = None
        while True:
            reply = worker.receive(_POLL_SECONDS)
            if isinstance(reply, Outcome | FairsubError):
                return reply
            if isinstance(reply, Interim):
                latest = reply.outcome
            now = time.monotonic()
            if kill_at is None and (self._interrupted.is_set() or now > deadline + GRACE_SECONDS):
                kill_at = now + CANCEL_SECONDS
            if kill_at is None:
                continue
            if latest is None:  # No model yet, so there is nothing to save.
                self._kill_overdue(worker, "had not built its model in the time allowed")
                return Outcome(Status.LIMIT, "killed while building", build_seconds=now - started)
            if now > kill_at:
                self._kill_overdue(worker, "did not stop in the time allowed")
                spent = now - started - latest.build_seconds
                return replace(latest, raw_status="killed while solving", solve_seconds=spent)
            # Repeated, because a solver forgets a request that comes just before its search.
            worker.send(Cancel())
