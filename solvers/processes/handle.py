"""The caller's handle on one worker process. No method waits on the worker without a time-out.

A thread serves each pipe, since a frozen worker can stop in the middle of a message.
"""

import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import cloudpickle

from fairsub_pyomo.solvers.contract import Installation, SolverError

from .guard import Guard
from .messages import GREETING


def import_path() -> list[str]:
    return [str(Path(entry).absolute()) for entry in sys.path]


class WorkerProcess:
    """A worker, with a guard and a temporary folder of its own."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.accepted: dict[str, Installation] = {}  # The options that passed its checks.
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[object | None] = queue.SimpleQueue()
        self._closed = False
        try:
            with ExitStack() as undo:
                self._guard = undo.enter_context(Guard())
                self._start()
                undo.pop_all()
        except OSError as error:
            raise SolverError(
                f"Could not start a process for {name}: {error}. "
                "Check free memory and that the temporary folder (TMPDIR) is writable."
            ) from error

    def _start(self) -> None:
        self._log = self._guard.folder / "stderr.log"
        with self._log.open("ab") as log:
            self._process = self._guard.start(
                [sys.executable, "-P", "-m", f"{__package__}.worker", self.name],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                variables={
                    "OPENBLAS_NUM_THREADS": "1",
                    "PYTHONHASHSEED": "0",
                    "PYTHONPATH": os.pathsep.join(import_path()),
                },
            )
        self._requests: Any = self._process.stdin
        self._replies: Any = self._process.stdout
        for serve in (self._write, self._read):
            threading.Thread(target=serve, daemon=True).start()

    @property
    def alive(self) -> bool:
        return not self._closed and self._process.poll() is None

    def send(self, message: object) -> None:
        self._outbox.put(cloudpickle.dumps(message))

    def receive(self, seconds: float) -> object | None:
        """The next message, or None if none came in `seconds`. Raises if the worker died."""
        try:
            message = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return None
        if message is None:
            raise self._death()
        return message

    def kill(self) -> None:
        """End the worker and its children, and remove their files."""
        if not self._closed:
            self._closed = True
            self._guard.close()
            self._outbox.put(None)

    def disown(self) -> None:
        """Let go in a forked child, where the worker still belongs to the parent."""
        if not self._closed:
            self._closed = True
            self._requests.close()
            self._replies.close()
            self._guard.disown()

    def _write(self) -> None:
        with suppress(OSError), self._requests:  # `_read` reports a death.
            while (message := self._outbox.get()) is not None:
                rest = memoryview(message)
                while rest:
                    rest = rest[self._requests.write(rest) :]

    def _read(self) -> None:
        try:
            with (
                suppress(EOFError, OSError, pickle.UnpicklingError),
                io.BufferedReader(self._replies) as replies,
            ):
                any(line.endswith(GREETING) for line in replies)
                while True:
                    self._inbox.put(pickle.load(replies))
        finally:
            self._inbox.put(None)

    def _death(self) -> SolverError:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        last_words = ""
        with suppress(OSError, IndexError):
            last_words = ": " + self._log.read_text("utf-8", "replace").strip().splitlines()[-1]
        self.kill()
        code = self._process.returncode
        cause = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
        return SolverError(
            f"The {self.name} process ended unexpectedly ({cause}){last_words}. "
            "Check that there is enough memory, or choose another solver with --solver."
        )
