"""One writer at a time in a folder. The system lets go of the lock of a killed one."""

import fcntl
import logging
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.output.manifest import real

logger = logging.getLogger("fairsub_pyomo")

DRAFT = ".fairsub-draft"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder if need be, and wait for its lock."""
    waited = False
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        handle = os.open(folder, os.O_RDONLY)
        try:
            # The folder at this path may have been swapped since it was opened.
            if _take(handle) and os.path.samestat(os.fstat(handle), folder.stat()):
                yield
                return
        finally:
            os.close(handle)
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
        with locked(path):
            shutil.rmtree(path / DRAFT, ignore_errors=True)
            try:
                (path / DRAFT).mkdir()
                yield path / DRAFT
            finally:
                shutil.rmtree(path / DRAFT, ignore_errors=True)
                for each in created:
                    with suppress(OSError):
                        each.rmdir()
    except (OSError, pl.exceptions.PolarsError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FairsubError(
            f"Results could not be written to {folder}: {cause}. "
            "Free some space, or choose another --out."
        ) from error


def _take(handle: int) -> bool:
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        logger.debug("This file system has no locks")
    return True
