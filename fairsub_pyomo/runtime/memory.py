"""Refusing at once what this machine's memory cannot hold."""

from contextlib import suppress
from pathlib import Path

from fairsub_pyomo.errors import FairsubError

LESS_MEMORY = "Split the schedule into smaller files, or use a machine with more memory."
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_ALWAYS_FITS = 2 * 10**8


def check_fits(what: str, least: int, remedy: str = LESS_MEMORY) -> None:
    """`least` is in bytes, and errs on the low side."""
    if least > _ALWAYS_FITS and least > (most := memory_limit()):
        raise FairsubError(
            f"{what} would take at least {least / 1e9:.1f} GB of memory, and there is "
            f"{most / 1e9:.1f} GB. {remedy}"
        )


def memory_limit() -> int:
    """That of the machine with its swap, or of the container."""
    import psutil

    limits = [psutil.virtual_memory().total + psutil.swap_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)
