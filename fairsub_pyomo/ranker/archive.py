"""The ranker file: a NumPy .npz archive of a JSON header and arrays. It holds no code.

The header has an entry under `parts` for each part of the ranker, whose arrays are `PART/NAME`.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.npyio import NpzFile

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.output.checks import check_writable
from fairsub_pyomo.output.files import write_files

FORMAT = "fairsub-ranker"
FORMAT_VERSION = 2


@dataclass(frozen=True, eq=False)
class Stored:
    """One part of a ranker, as the file holds it."""

    header: Mapping[str, Any]
    arrays: Mapping[str, Any]

    def holding(self, name: str, inner: "Stored") -> "Stored":
        """With another inside it, whose arrays are `NAME/ARRAY`."""
        arrays = {f"{name}/{key}": array for key, array in inner.arrays.items()}
        return Stored({**self.header, name: inner.header}, {**self.arrays, **arrays})

    def inner(self, name: str) -> "Stored":
        own = [key for key in self.arrays if key.startswith(f"{name}/")]
        return Stored(self.header[name], {key[len(name) + 1 :]: self.arrays[key] for key in own})


def write_archive(path: Path, parts: Mapping[str, Stored]) -> None:
    """Write the file in full before it replaces an earlier one."""
    headers = {name: part.header for name, part in parts.items()}
    text = json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, "parts": headers})
    arrays = {
        f"{name}/{key}": array for name, part in parts.items() for key, array in part.arrays.items()
    }
    check_writable(path.parent)
    if path.is_dir():
        raise InputError(f"The ranker cannot be written to {path}, a folder. Name a file.")
    np.savez(content := BytesIO(), header=np.frombuffer(text.encode(), np.uint8), **arrays)
    write_files(path.parent, {path.name: content.getvalue()})


@contextmanager
def read_archive(path: Path) -> Iterator[dict[str, Stored]]:
    """The parts by name. A failure to make sense of them, too, refuses the file."""
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path} {problem}. Give the file that `fairsub train --out` wrote.")
    try:
        with path.open("rb") as file, NpzFile(file, allow_pickle=False) as archive:
            header = json.loads(archive["header"].tobytes())
            if header["format"] != FORMAT:
                raise ValueError("another format")
            if header["format_version"] not in range(1, FORMAT_VERSION + 1):
                raise InputError(
                    f"{path} has format version {header['format_version']!r}, and this release "
                    f"reads 1 to {FORMAT_VERSION}. Upgrade fairsub, or train the ranker again."
                )
            arrays = {name: archive[name] for name in archive.files if name != "header"}
        yield _parts(header, arrays)
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"{path} cannot be read. Check its permissions.") from error
    except Exception as error:  # zipfile and NumPy raise a dozen kinds on damaged bytes
        raise InputError(
            f"{path} is not a ranker file, or is damaged. Make one with `fairsub train`."
        ) from error


def _parts(header: dict[str, Any], arrays: dict[str, Any]) -> dict[str, Stored]:
    if header["format_version"] == 1:  # It had habits and nothing else.
        return {"habit": Stored(header, arrays)}
    own: dict[str, dict[str, Any]] = {name: {} for name in header["parts"]}
    for key, array in arrays.items():
        name, _, key = key.partition("/")
        own[name][key] = array
    return {name: Stored(entry, own[name]) for name, entry in header["parts"].items()}
