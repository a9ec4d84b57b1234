"""What a file may be made from."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl


@dataclass(frozen=True)
class Writer:
    """A function that makes the file at a path, which ends in the file's final name."""

    write: Callable[[Path], object]


Ready = pl.DataFrame | str | bytes | Writer
Content = Ready | Callable[[], Ready]
"""Large content comes as a function, so that only one is in memory at a time."""


def write_content(path: Path, content: Content) -> None:
    """Returns once the bytes are on the disk."""
    if callable(content):
        content = content()
    if isinstance(content, Writer):
        content.write(path)
    elif isinstance(content, bytes):
        path.write_bytes(content)
    elif isinstance(content, str):
        path.write_text(content, encoding="utf-8", newline="")
    elif path.suffix == ".parquet":
        content.write_parquet(path)
    else:
        content.write_csv(path)
    with path.open("r+b") as file:  # Windows syncs only a file that is open for writing.
        os.fsync(file.fileno())
