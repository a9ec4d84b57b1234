"""Running a command under caps that cover its whole process tree."""

import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from fairsub_pyomo.bench.case import GB, Caps
from fairsub_pyomo.bench.record import Failure
from fairsub_pyomo.jobs.job import check_wanted
from fairsub_pyomo.solvers.processes.guard import Guard

SAMPLE_SECONDS = 0.05
SCAN_SECONDS = 0.5
"""Finding descendants reads every process on the machine, so it is done less often."""


@dataclass(frozen=True)
class Finished:
    seconds: float
    peak_bytes: int
    output: str
    failure: Failure | None
    other_load: float = 0.0
    """The cores that other processes kept busy meanwhile, on average."""


class _Tree:
    """A process and every descendant seen so far, whatever its process group."""

    def __init__(self, pid: int) -> None:
        self.members = {psutil.Process(pid)}
        self.cpu_seconds: dict[int, float] = {}

    def scan(self) -> None:
        self.members = {member for member in self.members if member.is_running()}
        known = {member.pid for member in self.members}
        for member in list(self.members):
            with suppress(psutil.Error):
                if member.ppid() not in known:
                    self.members.update(member.children(recursive=True))

    def sample(self) -> int:
        """Note the processor time so far, and return the resident bytes."""
        total = 0
        for member in self.members:
            with suppress(psutil.Error):
                total += member.memory_info().rss
                self.cpu_seconds[member.pid] = sum(member.cpu_times()[:2])
        return total

    def kill(self) -> None:
        self.scan()
        for member in self.members:
            with suppress(psutil.Error):
                member.kill()


def run_capped(command: Sequence[str], caps: Caps, scratch: Path) -> Finished:
    """Run to the end or to a cap. Neither a known process nor a temporary file outlives it."""
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", dir=scratch) as output,
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", dir=scratch) as errors,
        Guard(scratch) as guard,
    ):
        worked, started = _machine_cpu_seconds(), time.monotonic()
        process = guard.start(command, output, errors)
        tree = _Tree(process.pid)
        try:
            peak, failure = _watch(process, tree, caps, started)
            seconds = time.monotonic() - started
            others = _machine_cpu_seconds() - worked - sum(tree.cpu_seconds.values())
        finally:
            tree.kill()
            process.wait()
        output.seek(0)
        errors.seek(0)
        failure = failure or _exit_failure(process.returncode, errors.read())
        return Finished(seconds, peak, output.read(), failure, max(others, 0) / seconds)


def _machine_cpu_seconds() -> float:
    times = psutil.cpu_times()
    return times.user + getattr(times, "nice", 0.0) + times.system


def _watch(
    process: subprocess.Popen[bytes], tree: _Tree, caps: Caps, started: float
) -> tuple[int, Failure | None]:
    # Joining a waiting thread returns at the moment of exit, not at the next sample.
    waiter = threading.Thread(target=process.wait, daemon=True)
    waiter.start()
    peak, scanned = 0, started
    while waiter.is_alive():
        peak = max(peak, tree.sample())
        check_wanted()
        now = time.monotonic()
        if peak > caps.gigabytes * GB:
            return peak, Failure("memory_cap", f"over the memory cap of {caps.gigabytes:g} GB")
        if now - started > caps.seconds:
            return peak, Failure("time_cap", f"over the time cap of {caps.seconds:g} s")
        # A child shows its parent's memory until it execs, so it counts from the next sample on.
        if now - scanned >= SCAN_SECONDS:
            tree.scan()
            scanned = now
        waiter.join(SAMPLE_SECONDS)
    return peak, None


def _exit_failure(status: int, errors: str) -> Failure | None:
    if status == 0:
        return None
    if status < 0:
        return Failure("signal", f"killed by signal {-status} ({signal.strsignal(-status)})")
    return Failure("error", ": ".join([f"exit status {status}", *errors.strip().splitlines()[-1:]]))
