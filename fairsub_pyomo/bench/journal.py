"""The append-only file of every case measured in one folder."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fairsub_pyomo.bench.case import Case
from fairsub_pyomo.bench.environment import Environment
from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.errors import InputError

JOURNAL_FILE = "journal.jsonl"
_LOCK_FILE = ".fairsub-journal.lock"


class Journal:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._earlier: dict[str, list[Record]] = {}
        file.seek(0)
        text = file.read()
        # A crash can leave half a line. Its case runs again, and the next record starts afresh.
        if text and not text.endswith(b"\n"):
            file.write(b"\n")
        for line in text.splitlines():
            with suppress(ValueError):
                record = Record.from_line(line)
                self._earlier.setdefault(record.case.key, []).append(record)

    def find(self, case: Case, places: Sequence[Environment]) -> Record | None:
        """The latest record of this very case from the code, packages and hardware of a place."""
        records = reversed(self._earlier.get(case.key, []))
        return next((r for r in records if any(map(r.environment.measures_like, places))), None)

    def append(self, record: Record) -> None:
        self._file.write(record.to_line().encode())
        self._file.flush()
        os.fsync(self._file.fileno())


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    """Holds the folder against other sweeps."""
    from filelock import FileLock, Timeout  # Slow to import, and `--help` loads this module.

    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / _LOCK_FILE, timeout=0))
            file = stack.enter_context((folder / JOURNAL_FILE).open("a+b"))
        except Timeout:
            raise InputError(f"A sweep is running in {folder}. Wait, or change --out.") from None
        except OSError as error:
            raise InputError(
                f"Cannot write to {folder}: {error.strerror}. Change --out."
            ) from error
        yield Journal(file)
