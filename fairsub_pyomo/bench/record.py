"""What is kept of one case, and files of such records: one JSON object a line."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from fairsub_pyomo.bench.case import Case
from fairsub_pyomo.bench.environment import Environment
from fairsub_pyomo.errors import InputError

FORMAT_VERSION = 2
RECORDS_FILE = "records.jsonl"
BUSY_CORES = 0.5
BEST_TO_WORST = ("optimal", "within_gap", "feasible", "time_limit", "interrupted")


@dataclass(frozen=True)
class Failure:
    cause: Literal["time_cap", "memory_cap", "signal", "error"]
    reason: str


@dataclass(frozen=True, kw_only=True)
class Record:
    case: Case
    environment: Environment
    command: str = ""
    """The sweep that the case belongs to."""
    started: str
    load: float
    """The machine's one-minute load average at the start."""
    machine: str = ""
    shared: bool = False
    """Whether the sweep ran several cases at once on that machine."""
    other_load: float = 0.0
    """The cores that other processes kept busy during the case, on average."""
    failure: Failure | None
    seconds: float
    """Wall time of the whole process."""
    peak_bytes: int
    yardstick_seconds: float | None = None
    """R: the time for a new process to count the moves per lane and type."""
    reading_seconds: float | None = None
    """What records of version 1 have in place of R: a slower count, which read every column."""
    sizes: dict[str, int]
    """Of the instance. Empty, with no yardstick, if the instance could not be prepared."""
    summary: dict[str, Any]
    """The solve's summary.json. Empty if the case failed, or only trains."""
    training: dict[str, Any] = field(default_factory=dict)
    """Of the case's ranker, if any: `seconds`, `peak_bytes`, `other_load` and its `evaluation`."""
    sections: tuple[str, ...] = ()
    """Of the page, those that it is published for. If none, all that no other record names."""

    @property
    def status(self) -> str:
        if self.failure:
            return "failed"
        return "trained" if self.case.only_trains else self.summary["status"]

    @property
    def busy(self) -> bool:
        return self.shared or self.other_load >= BUSY_CORES

    @property
    def reached_gap(self) -> bool:
        return self.status in ("optimal", "within_gap")

    @property
    def multiple(self) -> float | None:
        """The wall time in multiples of R."""
        return self.seconds / self.yardstick_seconds if self.yardstick_seconds else None

    def to_line(self) -> str:
        found = {"format_version": FORMAT_VERSION} | asdict(self)
        return json.dumps(found, separators=(",", ":")) + "\n"

    @classmethod
    def from_line(cls, line: str | bytes) -> "Record":
        """Raises `ValueError` unless the line is a whole record in a known format."""
        try:
            found = json.loads(line)
            if (version := found.pop("format_version")) not in (1, FORMAT_VERSION):
                raise ValueError(f"its format_version is {version!r}, not 1 or {FORMAT_VERSION}")
            found["case"] = Case.from_dict(found["case"])
            found["environment"] = Environment(**found["environment"])
            found["failure"] = found["failure"] and Failure(**found["failure"])
            found["sections"] = tuple(found.get("sections", ()))
            return cls(**found)
        except (AttributeError, KeyError, TypeError) as error:
            raise ValueError(f"a field is missing or unknown ({error})") from error


def read_records(path: Path) -> list[Record]:
    """The records in a file, or those of the finished sweep in a folder."""
    file = path / RECORDS_FILE if path.is_dir() else path
    remedy = "Give the folder or the records of a sweep that ran to its end."
    try:
        lines = file.read_bytes().splitlines()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. {remedy}") from error
    if not lines:
        raise InputError(f"{file} is empty. {remedy}")
    records = []
    for number, line in enumerate(lines, 1):
        try:
            records.append(Record.from_line(line))
        except ValueError as error:
            raise InputError(f"{file}, line {number}, is no record: {error}. {remedy}") from error
    return records


def write_records(file: Path, records: Iterable[Record]) -> None:
    draft = file.with_suffix(".partial")
    draft.write_text("".join(record.to_line() for record in records), encoding="utf-8")
    draft.replace(file)
