"""The caller's handle on one worker process. No method waits on the worker without a time-out."""

import contextlib
import os
import pickle
import select
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from .contract import SolverError
from .messages import HEADER, Installation, encode

# The guard's input closes when the caller dies, however it dies. Being a process of its own, the
# guard acts even if the worker is stuck in native code.
_GUARD = 'trap "" HUP INT TERM; read line; kill -s KILL -- "-$1"; rm -rf -- "$2"'
_CHUNK = 1 << 16


def import_path() -> list[str]:
    return [str(Path(entry).absolute()) for entry in sys.path]


class WorkerProcess:
    """A worker, in a process group and with a temporary folder of its own."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.accepted: dict[str, Installation] = {}  # The options that passed its checks.
        self._outbox = bytearray()
        self._inbox = bytearray()
        self._closed = False
        try:
            with contextlib.ExitStack() as undo:
                self._start(undo)
                self._undo = undo.pop_all()
        except OSError as error:
            raise SolverError(
                f"Could not start a process for {name}: {error}. "
                "Check free memory and that the temporary folder (TMPDIR) is writable."
            ) from error

    def _start(self, undo: contextlib.ExitStack) -> None:
        folder = tempfile.mkdtemp(prefix="fairsub-solver-")
        undo.callback(shutil.rmtree, folder, ignore_errors=True)
        self._log = Path(folder, "stderr.log")
        with contextlib.ExitStack() as theirs:
            requests, self._requests = os.pipe()
            theirs.callback(os.close, requests)
            undo.callback(os.close, self._requests)
            self._replies, replies = os.pipe()
            theirs.callback(os.close, replies)
            undo.callback(os.close, self._replies)
            module = f"{__package__}.worker"
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, self.name, str(requests), str(replies)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=theirs.enter_context(self._log.open("ab")),
                pass_fds=(requests, replies),
                start_new_session=True,
                env={
                    **os.environ,
                    "OPENBLAS_NUM_THREADS": "1",
                    "PYTHONHASHSEED": "0",
                    "PYTHONPATH": os.pathsep.join(import_path()),
                    "TMPDIR": folder,
                },
            )
        undo.callback(_kill_group, self._process)
        os.set_blocking(self._requests, False)
        watched, self._lifeline = os.pipe()
        undo.callback(os.close, self._lifeline)
        try:
            guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, "fairsub-guard", str(self._process.pid), folder],
                stdin=watched,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
                env={"PATH": os.defpath + os.pathsep + os.environ.get("PATH", "")},
            )
        finally:
            os.close(watched)
        undo.callback(_kill_group, guard)

    @property
    def alive(self) -> bool:
        return not self._closed and self._process.poll() is None

    def send(self, message: object) -> None:
        """Queue a message. `receive` delivers it."""
        self._outbox += encode(message)

    def receive(self, seconds: float) -> object | None:
        """The next message, or None if nothing moved for `seconds`. Raises if the worker died."""
        while (message := self._unpack()) is None:
            pipes = select.poll()
            pipes.register(self._replies, select.POLLIN)
            if self._outbox:
                pipes.register(self._requests, select.POLLOUT)
            ready = dict(pipes.poll(seconds * 1000))
            if not ready:
                return None
            if self._replies in ready:
                chunk = os.read(self._replies, _CHUNK)
                if not chunk:
                    raise self._death()
                self._inbox += chunk
            else:
                try:
                    del self._outbox[: os.write(self._requests, self._outbox[:_CHUNK])]
                except BrokenPipeError:
                    raise self._death() from None
        return message

    def kill(self) -> None:
        """End the worker and its children, and remove their files."""
        if not self._closed:
            self._closed = True
            self._undo.close()

    def disown(self) -> None:
        """Let go in a forked child, where the worker still belongs to the parent."""
        if not self._closed:
            self._closed = True
            for pipe in (self._requests, self._replies, self._lifeline):
                os.close(pipe)

    def _unpack(self) -> object | None:
        if len(self._inbox) < HEADER.size:
            return None
        end = HEADER.size + HEADER.unpack_from(self._inbox)[0]
        if len(self._inbox) < end:
            return None
        message = pickle.loads(self._inbox[HEADER.size : end])
        del self._inbox[:end]
        return message

    def _death(self) -> SolverError:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        last_words = ""
        with contextlib.suppress(OSError, IndexError):
            last_words = ": " + self._log.read_text(errors="replace").strip().splitlines()[-1]
        self.kill()
        code = self._process.returncode
        cause = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
        return SolverError(
            f"The {self.name} process ended unexpectedly ({cause}){last_words}. "
            "Check that there is enough memory, or choose another solver with --solver."
        )


def _kill_group(leader: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader.pid, signal.SIGKILL)
    leader.wait()
