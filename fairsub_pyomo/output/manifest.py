"""The list of the files that a run wrote. Nothing else in a folder is ever removed."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

MANIFEST = ".fairsub.json"
UNFINISHED = "unfinished"
"""The subfolder for the plan of a run whose solver failed."""
_LAST_FILES = ("summary.json", "portfolio.csv")


@dataclass(frozen=True)
class Manifest:
    files: dict[str, str] = field(default_factory=dict)
    """Each file's SHA-256, in the order of writing. The last one marks the run as whole."""
    spared: list[str] = field(default_factory=list)
    """Files of the run before that were this run's inputs."""

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2) + "\n"


def read_manifest(folder: Path) -> Manifest:
    """An absent or damaged list claims nothing."""
    try:
        found = json.loads((folder / MANIFEST).read_bytes())
        files = {name: sha for name, sha in found["files"].items() if _stays_inside(Path(name))}
        return Manifest(files, list(found["spared"]))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return Manifest()


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_plain(folder: Path, name: str) -> bool:
    """Whether this is a file that no link leads to. `folder` is a real path."""
    return (folder / name).is_file() and real(folder / name) == folder / name


def real(path: Path) -> Path:
    """Unlike `Path.resolve`, this accepts a loop of links."""
    return Path(os.path.realpath(path))


def holds_results(folder: Path) -> bool:
    """Judged by content, so that results copied without their list count too."""
    for name in _LAST_FILES:
        with suppress(OSError), (folder / name).open("rb") as file:
            if b"max_burden" in file.read(1 << 16):
                return True
    return False


def remove(folder: Path, names: Iterable[str]) -> None:
    """Remove these files in order, and the subfolders that they leave empty."""
    for name in names:
        if real((folder / name).parent) == (folder / name).parent:
            with suppress(FileNotFoundError, NotADirectoryError):
                (folder / name).unlink()
            for parent in Path(name).parents[:-1]:
                with suppress(OSError):
                    (folder / parent).rmdir()


def _stays_inside(name: Path) -> bool:
    return bool(name.parts) and not name.anchor and ".." not in name.parts
