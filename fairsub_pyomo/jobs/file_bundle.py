"""Files as bytes, for a worker that shares no disk."""

from dataclasses import dataclass
from pathlib import Path

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.registry import TABLES
from fairsub_pyomo.tables.formats.files import find_table


@dataclass(frozen=True)
class Parcel:
    origin: str
    """The path that it was packed from."""
    files: dict[str, bytes]
    is_folder: bool
    unread: tuple[str, ...] = ()
    """A folder's other files. They are unpacked empty, so that a misnamed table is warned of."""

    def unpack(self, folder: Path) -> Path:
        """Fill a new folder, and return what stands for `origin` there."""
        folder.mkdir()
        for name, data in (dict.fromkeys(self.unread, b"") | self.files).items():
            (folder / name).write_bytes(data)
        return folder if self.is_folder else folder / next(iter(self.files))


def files_of(path: Path) -> list[Path]:
    """A folder's tables, those of rules included, or a file itself."""
    if not path.is_dir():
        return [path]
    return [table for name in TABLES if (table := find_table(path, name))]


def pack(path: Path) -> Parcel:
    try:
        files = {file.name: file.read_bytes() for file in files_of(path)}
        names = [each.name for each in path.iterdir() if each.is_file()] if path.is_dir() else []
    except OSError as error:
        raise InputError(
            f"Cannot read {error.filename}: {error.strerror}. Check the path."
        ) from error
    return Parcel(str(path), files, path.is_dir(), tuple(sorted({*names} - {*files})))
