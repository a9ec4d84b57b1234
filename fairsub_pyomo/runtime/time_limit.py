"""Holding a step that never looks at the clock to the time limit and to Ctrl-C.

The step runs in a thread, and the run stops waiting for it. The search and the solvers watch the
clock themselves, since they have a plan to hand back.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass
from typing import TypeVar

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
        done = None
        try:
            while not interrupt.impatient and not (clock and time.monotonic() > clock.give_up):
                if wait([done := done or in_background(step)], 0.05).done:
                    return done.result()
        finally:
            interrupt.abandoned |= done is not None and not done.done()
    if interrupt.impatient:
        raise OverdueError(f"The run was interrupted while {doing}.")
    raise OverdueError(f"The time limit was reached while {doing}. Give a longer --time-limit.")


def in_background(step: Callable[[], Value]) -> Future[Value]:
    """Start `step` in a thread that nothing has to wait for. Steps within it are not timed."""
    done: Future[Value] = Future()

    def attempt() -> None:
        _clock.set(None)
        try:
            done.set_result(step())
        except BaseException as error:
            done.set_exception(error)

    threading.Thread(target=copy_context().run, args=(attempt,), daemon=True).start()
    return done
