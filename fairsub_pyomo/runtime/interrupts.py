"""Ctrl-C: an exception until there is a plan to save, and from then on a request to stop."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

ECHO_SECONDS = 0.3
"""Launchers pass on the signal that the terminal also sends. That is still one Ctrl-C."""
PATIENCE_SECONDS = 3.0
"""How long after Ctrl-C work that can be done without may go on."""


class Interrupt:
    """The handler of SIGINT."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self.pressed: float | None = None
        self.holding = False
        self.abandoned = False
        """Whether a thread was left at work, which the process must not wait for."""
        self.critical = threading.Lock()
        self.postponed = False

    def __call__(self, *_: object) -> None:
        now = time.monotonic()
        self.pressed = self.pressed or now
        self.stop.set()
        if not self.holding or now > self.pressed + ECHO_SECONDS:
            if not self.critical.locked():
                raise KeyboardInterrupt
            self.postponed = True

    def hold(self) -> None:
        """From now on, the first Ctrl-C only sets `stop`."""
        self.holding = True
        if _current() is self:
            signal.signal(signal.SIGINT, self)  # Displaces polars's handler, which fails a query.

    @property
    def impatient(self) -> bool:
        return self.pressed is not None and time.monotonic() > self.pressed + PATIENCE_SECONDS


@contextmanager
def listen() -> Iterator[Interrupt]:
    """The handler in force, or a new one. Only the main thread gets signals."""
    if (current := _current()) or threading.current_thread() is not threading.main_thread():
        yield current or Interrupt()
        return
    previous = signal.signal(signal.SIGINT, interrupt := Interrupt())
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, previous or signal.SIG_DFL)


@contextmanager
def unbroken() -> Iterator[None]:
    """A brief step that Ctrl-C has to wait for."""
    with listen() as interrupt:
        with interrupt.critical:
            yield
        if interrupt.postponed:
            raise KeyboardInterrupt


def _current() -> Interrupt | None:
    handler = signal.getsignal(signal.SIGINT)
    in_main = threading.current_thread() is threading.main_thread()
    return handler if in_main and isinstance(handler, Interrupt) else None
