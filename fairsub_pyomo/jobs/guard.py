"""Processes and folders that end with their job, even if whatever runs the job is killed."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, TypeVar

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
        with (
            tempfile.TemporaryDirectory(prefix="fairsub-", dir=scratch) as folder,
            _after_death('sleep 1; rm -rf -- "$1"', folder),
        ):
            return job(Path(folder).absolute())
    finally:
        _cancelled.reset(token)


@contextmanager
def guarded_group() -> Iterator[int]:
    """A process group, which is killed when the block or this process ends."""
    with _after_death("kill -s KILL 0") as group:
        yield group


def start(
    command: Sequence[str], group: int, temporary: Path, output: IO[str], errors: IO[str]
) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=errors,
        env={**os.environ, "TMPDIR": str(temporary.absolute())},
        process_group=group,
    )


@contextmanager
def _after_death(script: str, *arguments: str) -> Iterator[int]:
    """The shell's input closes when this process dies, however it dies."""
    command = ["/bin/sh", "-c", f'trap "" HUP INT TERM; read line; {script}', "fairsub-guard"]
    with subprocess.Popen(
        [*command, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        process_group=0,
    ) as guard:
        try:
            yield guard.pid
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(guard.pid, signal.SIGKILL)
