"""The ranker file: a NumPy .npz archive of a JSON header and float arrays. It holds no code."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.npyio import NpzFile

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.output.checks import check_writable
from fairsub_pyomo.output.files import write_files

FORMAT = "fairsub-ranker"
FORMAT_VERSION = 1


def write_archive(path: Path, header: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """Write the file in full before it replaces an earlier one."""
    text = json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, **header})
    check_writable(path.parent)
    if path.is_dir():
        raise InputError(f"The ranker cannot be written to {path}, a folder. Name a file.")
    np.savez(content := BytesIO(), header=np.frombuffer(text.encode(), np.uint8), **arrays)
    write_files(path.parent, {path.name: content.getvalue()})


@contextmanager
def read_archive(path: Path) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """The header and the arrays. A failure to make sense of them, too, refuses the file."""
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path} {problem}. Give the file that `fairsub train --out` wrote.")
    try:
        with path.open("rb") as file, NpzFile(file, allow_pickle=False) as archive:
            header = json.loads(archive["header"].tobytes())
            if header["format"] != FORMAT:
                raise ValueError("another format")
            if header["format_version"] != FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {header['format_version']!r}, and this release "
                    f"reads version {FORMAT_VERSION}. Upgrade fairsub, or train the ranker again."
                )
            arrays = {name: archive[name] for name in archive.files if name != "header"}
        yield header, arrays
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"{path} cannot be read. Check its permissions.") from error
    except Exception as error:  # zipfile and NumPy raise a dozen kinds on damaged bytes
        raise InputError(
            f"{path} is not a ranker file, or is damaged. Make one with `fairsub train`."
        ) from error
