"""Writing a set of files into a folder."""

from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import polars as pl

from fairsub_pyomo.errors import FairsubError, InputError

Content = pl.DataFrame | Callable[[], pl.DataFrame] | str | bytes
"""A large table comes as a function, so that only one is in memory at a time."""


def prepare_folder(folder: Path, names: Iterable[str], inputs: Collection[Path]) -> None:
    """Create `folder`, and refuse it if the files `names` could not safely be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"Results cannot be written to {folder}: {error.strerror}. Choose another folder."
        ) from error
    for name in names:
        if (folder / name).resolve() in inputs:
            raise InputError(
                f"{folder / name} is an input and would be overwritten. Choose another folder."
            )


def write_files(folder: Path, contents: Mapping[str, Content]) -> None:
    """Write every file in full before any replaces an earlier one."""
    try:
        with TemporaryDirectory(dir=folder, prefix=".writing-") as staging:
            for name, content in contents.items():
                (Path(staging) / name).parent.mkdir(exist_ok=True)
                _write(Path(staging) / name, content)
            for name in contents:
                (folder / name).parent.mkdir(exist_ok=True)
                (Path(staging) / name).replace(folder / name)
    except (OSError, pl.exceptions.PolarsError) as error:
        raise FairsubError(f"Results could not be written to {folder}: {error}") from error


def _write(path: Path, content: Content) -> None:
    if callable(content):
        content = content()
    if isinstance(content, bytes):
        path.write_bytes(content)
    elif isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    elif path.suffix == ".parquet":
        content.write_parquet(path)
    else:
        content.write_csv(path)
