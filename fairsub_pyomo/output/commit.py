"""Putting a finished run in place of the earlier one. A commit that is cut off can be repeated."""

import logging
import os
import shutil
from collections.abc import Collection
from itertools import count
from pathlib import Path

from fairsub_pyomo.output.atomic_swap import behind_stand_in
from fairsub_pyomo.output.manifest import MANIFEST, digest, is_plain, read_manifest, remove
from fairsub_pyomo.runtime.interrupts import unbroken

logger = logging.getLogger("fairsub_pyomo")

READY = ".fairsub-ready"
"""The subfolder with a run that is written in full, and not yet in place."""


def commit(folder: Path) -> None:
    """`folder` is a real path, and is locked."""
    if not (folder / READY / MANIFEST).exists():  # Cut off after the earlier run had gone.
        _move_in(folder)
        return
    new = read_manifest(folder / READY)
    leaving = clear_the_way(folder, new.files, new.spared)
    with unbroken(), behind_stand_in(folder, folder / READY, set(leaving)) as place:
        remove(place, leaving)
        (place / READY / MANIFEST).replace(place / MANIFEST)
        _move_in(place)


def clear_the_way(folder: Path, names: Collection[str], spared: Collection[str]) -> list[str]:
    """The files to remove, last written first. What is not as a run wrote it is renamed."""
    listed = read_manifest(folder).files
    for parent in {Path(name).parent for name in names} - {Path()}:
        path = folder / parent
        if path.is_symlink() or path.is_file():
            _keep(path)
    leaving = []
    for name in dict.fromkeys([*reversed(listed), *reversed(list(names))]):
        path, plain = folder / name, is_plain(folder, name)
        if name in spared or not (plain or (name in names and os.path.lexists(path))):
            continue
        if not plain or digest(path) != listed.get(name):
            _keep(path)
        leaving.append(name)
    return leaving


def _move_in(folder: Path) -> None:
    for name in read_manifest(folder).files:
        if (folder / READY / name).exists():
            (folder / name).parent.mkdir(exist_ok=True)
            if os.path.lexists(folder / name):
                _keep(folder / name)
            (folder / READY / name).replace(folder / name)
    shutil.rmtree(folder / READY)


def _keep(path: Path) -> None:
    names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    path.rename(kept)
    logger.warning("%s is not as an earlier run left it, so it is kept as %s.", path, kept.name)
