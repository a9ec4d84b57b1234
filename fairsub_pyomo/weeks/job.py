"""One `fairsub solve`, with bytes in and bytes out."""

import socket
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fairsub_pyomo.jobs.file_bundle import Parcel
from fairsub_pyomo.jobs.job import FAIRSUB, check_wanted
from fairsub_pyomo.output.manifest import UNFINISHED, read_manifest
from fairsub_pyomo.solvers.processes.guard import Guard


@dataclass(frozen=True)
class Solved:
    exit_status: int
    error: str
    warnings: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    """The results, or after a failure the best plan found before it."""
    machine: str | None = None
    seconds: float | None = None


def solve_week(
    instance: Parcel, files: Mapping[str, Parcel], flags: Sequence[str], out: str, scratch: Path
) -> Solved:
    """`files` are by flag. Messages name the user's own paths, and `out` for the results."""
    results, path = scratch / "results", instance.unpack(scratch / "instance")
    command = [*FAIRSUB, "solve", str(path), *flags, f"--out={results}", "--quiet"]
    origins = {path: instance.origin, results: out}
    for flag, parcel in files.items():
        file = parcel.unpack(scratch / flag.lstrip("-"))
        command.append(f"{flag}={file}")
        origins[file] = parcel.origin
    started = time.monotonic()
    status, said = _run(command, scratch)
    seconds = round(time.monotonic() - started, 3)
    for here, origin in origins.items():
        said = said.replace(str(here), origin)
    lines = said.splitlines()
    warnings = [line.removeprefix("Warning: ") for line in lines if line.startswith("Warning: ")]
    folder = results / UNFINISHED if status else results
    made = {name: (folder / name).read_bytes() for name in read_manifest(folder).files}
    return Solved(status, _error(status, said), warnings, made, socket.gethostname(), seconds)


def _run(command: Sequence[str], scratch: Path) -> tuple[int, str]:
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", dir=scratch) as errors,
        Guard(scratch) as guard,
    ):
        process = guard.start(command, subprocess.DEVNULL, errors)
        while process.returncode is None:
            check_wanted()
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
        errors.seek(0)
        return process.returncode, errors.read()


def _error(status: int, said: str) -> str:
    if status <= 0:
        return f"It was killed by signal {-status}." if status else ""
    _, found, message = f"\n{said}".partition("\nError: ")
    lines = message.splitlines() if found else said.splitlines()[-1:]
    return " ".join(lines) or f"Its exit status was {status}."
