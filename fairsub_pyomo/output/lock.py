"""One writer at a time in a folder. The system lets go of the lock of a killed one."""

import logging
import os
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.output.manifest import real

try:
    import fcntl
except ImportError:
    fcntl = None  # type: ignore[assignment]

logger = logging.getLogger("fairsub_pyomo")

DRAFT = ".fairsub-draft"
_LOCK_FILE = ".fairsub-lock"


@contextmanager
def locked(folder: Path, unwanted: Sequence[Path] = ()) -> Iterator[None]:
    """Create the folder if need be, and wait for its lock. Empty `unwanted` folders go after."""
    attempt = _lock_folder if fcntl else _lock_file
    waited = False
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        with attempt(folder, unwanted) as taken:
            if taken:
                yield
                return
        if not waited:
            logger.info("Waiting for another run that is writing to %s", folder)
        waited = True
        time.sleep(0.05)


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    """An empty hidden folder inside the locked `folder`. A failure leaves no new folder."""
    path = real(folder)
    created = [each for each in (path, *path.parents) if not os.path.lexists(each)]
    try:
        with locked(path, created):
            shutil.rmtree(path / DRAFT, ignore_errors=True)
            try:
                (path / DRAFT).mkdir()
                yield path / DRAFT
            finally:
                shutil.rmtree(path / DRAFT, ignore_errors=True)
    except (OSError, pl.exceptions.PolarsError) as error:
        cause = getattr(error, "strerror", None) or error
        denied = isinstance(error, PermissionError)
        remedy = "Close any program that has its files open" if denied else "Free some space"
        raise FairsubError(
            f"Results could not be written to {folder}: {cause}. {remedy}, or choose another --out."
        ) from error


@contextmanager
def _lock_folder(folder: Path, unwanted: Sequence[Path]) -> Iterator[bool]:
    """A lock on the folder itself follows it through a swap, and leaves no file behind."""
    handle, taken = os.open(folder, os.O_RDONLY), False
    try:
        # The folder at this path may have been swapped since it was opened.
        taken = _take(handle) and os.path.samestat(os.fstat(handle), folder.stat())
        yield taken
    finally:
        if taken:
            _remove_empty(unwanted)
        os.close(handle)


@contextmanager
def _lock_file(folder: Path, unwanted: Sequence[Path]) -> Iterator[bool]:
    """Windows cannot open a folder."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK_FILE, timeout=0)
    with suppress(Timeout):
        lock.acquire()
    try:
        yield lock.is_locked
    finally:
        if lock.is_locked:
            lock.release()
            _remove_empty(unwanted)


def _remove_empty(folders: Sequence[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _take(handle: int) -> bool:
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        logger.debug("This file system has no locks")
    return True
