"""Holding a step that never looks at the clock to the time limit and to Ctrl-C.

The step runs in a thread, and the run stops waiting for it. The search and the solvers watch the
clock themselves, since they have a plan to hand back.
"""

import ctypes
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from dataclasses import dataclass
from typing import Generic, TypeVar

from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.runtime.interrupts import listen

Value = TypeVar("Value")

GRACE_SECONDS = 5.0
"""How long after the time limit a run waits: once for what precedes the search, and once after."""


class OverdueError(FairsubError):
    """A step was given up on."""


@dataclass
class _Clock:
    deadline: float
    give_up: float = math.inf


_clock: ContextVar[_Clock | None] = ContextVar("clock", default=None)


@contextmanager
def limited_to(deadline: float) -> Iterator[None]:
    """Steps within have until `deadline`, on the monotonic clock, unless one is in force."""
    if _clock.get():
        yield
        return
    token = _clock.set(_Clock(deadline))
    renew_grace()
    try:
        yield
    finally:
        _clock.reset(token)


def renew_grace() -> None:
    """However late it is, the steps that follow get `GRACE_SECONDS` between them."""
    if clock := _clock.get():
        clock.give_up = max(clock.deadline, time.monotonic()) + GRACE_SECONDS


def in_time(doing: str, step: Callable[[], Value]) -> Value:
    """What `step` returns. Raises `OverdueError` if the time limit or Ctrl-C has waited enough."""
    clock = _clock.get()
    with listen() as interrupt:
        if clock is None and not interrupt.holding:
            return step()
        task = None
        try:
            while not interrupt.impatient and not (clock and time.monotonic() > clock.give_up):
                task = task or Task(step)
                if task.ends_within(0.05):
                    return task.outcome.result()
        finally:
            if task and not task.outcome.done():
                interrupt.abandoned = True
                task.cancel()
    if interrupt.impatient:
        raise OverdueError(f"The run was interrupted while {doing}.")
    raise OverdueError(f"The time limit was reached while {doing}. Give a longer --time-limit.")


class Task(Generic[Value]):
    """A step in a thread that nothing has to wait for. Steps within it are not timed."""

    def __init__(self, step: Callable[[], Value]) -> None:
        self.outcome: Future[Value] = Future()
        self._thread = threading.Thread(target=copy_context().run, args=(self._run, step))
        self._thread.daemon = True
        self._thread.start()

    def ends_within(self, seconds: float) -> bool:
        return bool(wait([self.outcome], seconds).done)

    def cancel(self) -> None:
        """As Ctrl-C would, were it the main thread: native code runs on until it returns."""
        thread, error = ctypes.c_ulong(self._thread.ident or 0), ctypes.py_object(SystemExit)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)

    def _run(self, step: Callable[[], Value]) -> None:
        _clock.set(None)
        try:
            self.outcome.set_result(step())
        except BaseException as error:
            with suppress(InvalidStateError):  # It was cancelled just as it ended.
                self.outcome.set_exception(error)
