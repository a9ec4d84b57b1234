"""Showing the new run whole while the files of its folder are replaced one by one.

A stand-in, made of hard links to the new run and to the user's own files, trades places with the
folder in one system call, and trades back when the folder is ready. So the folder stays the same
folder, with its owner and permissions, and with any shell or program that has it open.
"""

import ctypes
import errno
import os
import shutil
import stat
import sys
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path

from fairsub_pyomo.output.lock import locked
from fairsub_pyomo.output.manifest import MANIFEST, read_manifest, remove

MOST_ENTRIES = 2_000
"""Of the user's own. A folder with more is in general use, and is not moved even briefly."""
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2
_CAN_SWAP = sys.platform == "linux" and hasattr(os, "geteuid")


@contextmanager
def behind_stand_in(folder: Path, run: Path, leaving: Collection[str]) -> Iterator[Path]:
    """Yields where the locked `folder` is now: at its own path, if it cannot be swapped."""
    if not _CAN_SWAP:
        yield folder
        return
    other = _beside(folder)
    with ExitStack() as stack:
        try:
            _build(folder, run, leaving, stack)
            exchange(folder, other)
        except OSError:
            swapped = False
        else:
            swapped = True
        yield other if swapped else folder
        if swapped:
            exchange(folder, other)
        clear_stand_in(folder)


def clear_stand_in(folder: Path) -> None:
    """Remove whichever of the two is out of sight. A file that only it has is moved across."""
    other = _beside(folder)
    with suppress(OSError):
        if not _CAN_SWAP or other.is_symlink() or other.stat().st_uid != os.geteuid():
            return
        remove(other, [*read_manifest(other).files, MANIFEST])
        for name in list(_entries(other)):
            if not os.path.lexists(folder / name):
                (other / name).rename(folder / name)
        shutil.rmtree(other)


def exchange(first: Path, second: Path) -> None:
    """Swap two folders atomically, with a Linux call that Python does not wrap."""
    sys.audit("fairsub.exchange", first, second)
    rename = getattr(ctypes.CDLL(None, use_errno=True), "renameat2", None)
    if rename is None:
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))
    if rename(_AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _RENAME_EXCHANGE):
        raise OSError(code := ctypes.get_errno(), os.strerror(code))


def _build(folder: Path, run: Path, leaving: Collection[str], stack: ExitStack) -> None:
    status, other = folder.stat(), _beside(folder)
    shared = status.st_uid != os.geteuid() or status.st_mode & stat.S_ISVTX
    # A kill between the two swaps would strand the user's shell in the hidden folder.
    if shared or os.path.ismount(folder) or Path.cwd().is_relative_to(folder):
        raise OSError("the folder cannot be moved")
    staying = (name for name in _entries(folder) if name not in leaving)
    kept = list(islice(staying, MOST_ENTRIES + 1))
    if len(kept) > MOST_ENTRIES:
        raise OSError("the folder holds too much else")
    other.mkdir()
    shutil.copystat(folder, other)
    stack.enter_context(locked(other))
    for name in (MANIFEST, *read_manifest(run).files):
        _link(run, other, name)
    emptied = {str(parent) for name in leaving for parent in Path(name).parents}
    for name in kept:
        if not _is_folder(folder / name):
            _link(folder, other, name)
        elif name not in emptied:
            (other / name).mkdir(parents=True, exist_ok=True)
            shutil.copymode(folder / name, other / name)


def _link(source: Path, target: Path, name: str) -> None:
    (target / name).parent.mkdir(parents=True, exist_ok=True)
    os.link(source / name, target / name, follow_symlinks=False)


def _entries(folder: Path, prefix: str = "") -> Iterator[str]:
    """Everything below `folder` but its list and drafts, each subfolder before its contents."""
    for path in folder.iterdir():
        if prefix or not path.name.startswith((MANIFEST, ".fairsub-")):
            yield prefix + path.name
            if _is_folder(path):
                yield from _entries(path, f"{prefix}{path.name}/")


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _beside(folder: Path) -> Path:
    return folder.parent / f".{folder.name}.fairsub-swap"
