"""Refusing a destination before any time is spent on what would go there."""

import errno
import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.output.manifest import holds_results, read_manifest, real


def check_writable(folder: Path) -> None:
    """Try the folder, or the nearest one above it that exists. Creates nothing."""
    try:
        path = real(folder)
        with suppress(FileNotFoundError):
            path.stat()
        nearest = next(each for each in (path, *path.parents) if os.path.lexists(each))
        with _probe(nearest) as probe:
            probe.write(b"x")
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        raise (FairsubError if full else InputError)(
            f"Results cannot be written to {folder}: {error.strerror}. Choose another --out."
        ) from error


def _probe(folder: Path) -> IO[bytes]:
    """A file that goes when it is closed."""
    if not (temporary := getattr(os, "O_TEMPORARY", 0)):
        return TemporaryFile(dir=folder, buffering=0)
    # On Windows, `tempfile` answers a refusal by trying other names, two billion times.
    path = folder / f".fairsub-{os.urandom(8).hex()}"
    return os.fdopen(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY | temporary), "wb", 0)


def check_not_open(paths: Iterable[Path]) -> None:
    """Windows neither replaces nor renames an open file, even to its own name."""
    for path in paths:
        try:
            path.replace(path)
        except PermissionError as error:
            raise FairsubError(
                f"{path} cannot be replaced: {error.strerror}. "
                "Close the program that has it open, or choose another --out."
            ) from error
        except OSError:
            continue


def check_not_inputs(paths: Iterable[Path], inputs: Collection[Path]) -> None:
    for path in paths:
        if is_input(path, inputs):
            raise InputError(f"{path} is an input and would be overwritten. Choose another --out.")


def check_not_foreign(folder: Path, names: Iterable[str]) -> None:
    """Refuse to take the name of a file that no run wrote."""
    listed = read_manifest(folder).files
    if not listed and holds_results(folder):
        return
    for name in names:
        if "/" not in name and name not in listed and os.path.lexists(folder / name):
            raise InputError(
                f"{folder / name} is not part of an earlier run's results, and would be "
                "overwritten. Move it, or choose another --out."
            )


def is_input(path: Path, inputs: Collection[Path]) -> bool:
    """Under any name: through a link, or in another case."""
    for each in inputs:
        with suppress(OSError):
            if path.samefile(each):
                return True
    return False
