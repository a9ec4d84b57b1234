"""Leaving on Ctrl-C even while native code keeps Python from running its handler."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from click.exceptions import Exit

from fairsub_pyomo.runtime.interrupts import ECHO_SECONDS, Interrupt

INTERRUPTED = 130
UNWIND_SECONDS = 1.0
"""The time that `KeyboardInterrupt` gets to end the command tidily."""
_RESTORE_TERMINAL = "\r\x1b[2K\x1b[?25h"


def leave_at_once(message: str, status: int = INTERRUPTED) -> NoReturn:
    """As safe as a kill: results are whole, and the workers' guards end them."""
    with suppress(OSError):
        os.write(2, f"{_RESTORE_TERMINAL if os.isatty(2) else ''}{message}".encode())
    os._exit(status)


@contextmanager
def watchdog(interrupt: Interrupt) -> Iterator[None]:
    """On `Exit`, it also leaves without any thread that was given up on."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    signals, wakeup = socket.socketpair()  # Windows takes no pipe for this.
    wakeup.setblocking(False)
    finished = threading.Event()
    previous = signal.set_wakeup_fd(wakeup.fileno())
    threading.Thread(target=_watch, args=(signals, interrupt, finished), daemon=True).start()
    try:
        yield
    except Exit as leaving:
        if interrupt.abandoned:
            sys.stdout.flush()
            leave_at_once("", leaving.exit_code)
        raise
    finally:
        finished.set()
        signal.set_wakeup_fd(previous)
        wakeup.close()


def _watch(signals: socket.socket, interrupt: Interrupt, finished: threading.Event) -> None:
    first = None
    with signals, suppress(ConnectionError):
        while number := signals.recv(1):
            if number[0] != signal.SIGINT:
                continue
            first = first or time.monotonic()
            if interrupt.holding and time.monotonic() <= first + ECHO_SECONDS:
                continue
            if not finished.wait(UNWIND_SECONDS):
                with interrupt.critical:
                    leave_at_once("Interrupted.\n")
