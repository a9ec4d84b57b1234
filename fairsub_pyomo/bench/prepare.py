"""Putting an instance on disk, and measuring its sizes and its reading time."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from fairsub_pyomo.bench.case import Caps
from fairsub_pyomo.bench.environment import memory_gigabytes
from fairsub_pyomo.bench.process import Finished, run_capped
from fairsub_pyomo.bench.record import Failure
from fairsub_pyomo.bench.source import Source
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.jobs.job import FAIRSUB, PYTHON
from fairsub_pyomo.tables.formats.files import find_table

READINGS = 3

_READ_AND_COUNT = """
import sys
import polars as pl
file = sys.argv[1]
moves = pl.read_csv(file, glob=False, ignore_errors=True) if file.endswith(".csv") else (
    pl.read_parquet(file, glob=False))
moves.group_by("origin", "destination", "equipment").len()
"""


@dataclass(frozen=True)
class Prepared:
    folder: Path
    sizes: dict[str, int] = field(default_factory=dict)
    reading_seconds: float = 0.0
    failure: Failure | None = None


def prepare(source: Source, scratch: Path) -> Prepared:
    """A synthetic instance is written under `scratch`. A folder stays where it is."""
    folder = Path(source.path or scratch / "instance")
    step = partial(run_step, "reading the instance", scratch=scratch)
    try:
        if source.synthetic:
            run_step("generating the instance", generate_command(source, folder), scratch)
            _flush(folder)
        sizes = step([*PYTHON, "-m", "fairsub_pyomo.bench.sizes", str(folder)]).output
        read = (*PYTHON, "-c", _READ_AND_COUNT, str(find_table(folder, "moves")))
        best = min(step(read).seconds for _ in range(READINGS))
    except FairsubError as error:
        return Prepared(folder, failure=Failure("error", str(error)))
    return Prepared(folder, json.loads(sizes), round(best, 4))


def generate_command(source: Source, folder: Path) -> list[str]:
    flags = [f"--class={source.name}", f"--seed={source.seed}", f"--out={folder}"]
    return [*FAIRSUB, "generate", *flags, *["--thin"] * source.thin, *["--rules"] * source.rules]


def run_step(name: str, command: Sequence[str], scratch: Path) -> Finished:
    # The cases' own caps are for the solve. These only keep the machine alive.
    finished = run_capped(command, Caps(3600, 0.9 * memory_gigabytes()), scratch)
    if finished.failure:
        raise FairsubError(f"{name} failed, {finished.failure.reason}")
    return finished


def _flush(folder: Path) -> None:
    """Finish writing now, so that the disk is quiet during the timings."""
    for table in folder.iterdir():
        with table.open("ab") as file:
            os.fsync(file.fileno())
