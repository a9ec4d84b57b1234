"""Knowing whether a file is still the one that was read."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fairsub_pyomo.errors import InputError


class ChangedFileError(InputError):
    pass


@dataclass(frozen=True)
class Stamp:
    path: Path
    marks: tuple[int, int, int]

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        found = path.stat()
        return cls(path, (found.st_ino, found.st_size, found.st_mtime_ns))

    def check(self) -> None:
        with suppress(OSError):
            if self.of(self.path) == self:
                return
        raise ChangedFileError(f"{self.path} changed during the run. Run the command again.")
