"""Processes and temporary files that end with their owner, even if the owner is killed."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Self

from . import cleanup

Stream = IO[Any] | int

_CREATE_NO_WINDOW, _CREATE_NEW_PROCESS_GROUP = 0x0800_0000, 0x200
_APART: dict[str, Any] = (
    {"start_new_session": True}
    if hasattr(os, "setsid")
    else {"creationflags": _CREATE_NO_WINDOW | _CREATE_NEW_PROCESS_GROUP}
)
"""Keeps a process from the terminal's Ctrl-C, which is for its owner to act on."""
_PYTHON = (sys.executable, "-P", "-S") if hasattr(os, "killpg") else (sys.executable, "-P")
"""Python starts sooner without its site packages, which only a system without groups needs."""


class Guard:
    """A temporary `folder` inside `parent`, and the processes that use it.

    A process of its own stands by to clear up, so it acts even if they are stuck in native code.
    """

    def __init__(self, parent: Path | None = None) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="fairsub-", dir=parent)).absolute()
        self._processes: list[subprocess.Popen[bytes]] = []
        try:
            self._cleanup = subprocess.Popen(
                [*_PYTHON, cleanup.__file__, str(self.folder)],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                **_APART,
            )
        except BaseException:
            self.folder.rmdir()
            raise
        assert self._cleanup.stdin is not None
        self._lifeline = self._cleanup.stdin

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def start(
        self,
        command: Sequence[str],
        stdout: Stream,
        stderr: Stream,
        stdin: Stream = subprocess.DEVNULL,
        variables: Mapping[str, str] | None = None,
    ) -> subprocess.Popen[bytes]:
        """Its pipes are unbuffered. If it is Python, it prints UTF-8."""
        ours = {"TMPDIR": str(self.folder), "PYTHONIOENCODING": "utf-8"}
        process = subprocess.Popen(
            command,
            bufsize=0,
            stdin=stdin,
            stdout=stdout,
            stderr=stderr,
            env={**os.environ, **ours, **(variables or {})},
            **_APART,
        )
        self._processes.append(process)
        self._lifeline.write(b"%d\n" % process.pid)
        return process

    def close(self) -> None:
        """Kill the processes and their descendants, and remove the folder."""
        while self._processes:
            process = self._processes.pop()
            cleanup.kill_tree(process.pid)
            process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)
        with suppress(OSError):
            self._cleanup.kill()
        self._cleanup.wait()
        self._lifeline.close()

    def disown(self) -> None:
        """Let go in a forked child, which must not keep the guard waiting."""
        self._lifeline.close()
