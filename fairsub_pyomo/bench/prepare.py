"""Putting an instance on disk, and measuring its sizes and the yardstick R."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fairsub_pyomo.bench.cache import entry
from fairsub_pyomo.bench.case import Caps
from fairsub_pyomo.bench.environment import memory_gigabytes
from fairsub_pyomo.bench.process import Finished, run_capped
from fairsub_pyomo.bench.record import Failure
from fairsub_pyomo.bench.source import Source
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.jobs.job import FAIRSUB, PYTHON
from fairsub_pyomo.output.files import write_files
from fairsub_pyomo.tables.formats.files import find_table

READINGS = 3
"""R is the best of these, so the file is in the system's cache by then."""

_SIZES_FILE = "sizes.json"
_COUNT = """
import sys
import polars as pl
file = sys.argv[1]
moves = pl.scan_csv(file, glob=False, ignore_errors=True) if file.endswith(".csv") else (
    pl.scan_parquet(file, glob=False))
moves.group_by("origin", "destination", "equipment").len().collect()
"""


@dataclass(frozen=True)
class Prepared:
    folder: Path
    sizes: dict[str, int] = field(default_factory=dict)
    yardstick_seconds: float | None = None
    failure: Failure | None = None


def prepare(source: Source, scratch: Path, cache: Path | None = None) -> Prepared:
    """A synthetic instance goes in `cache`, or else under `scratch`. A folder stays where it is."""
    home = entry(cache.absolute(), source) if cache and source.synthetic else scratch
    folder = Path(source.path or home / "instance")
    try:
        # The sizes are written last, so an instance that has them is whole.
        if not ((home / _SIZES_FILE).exists() and find_table(folder, "moves")):
            if source.synthetic:
                generate = [*generate_command(source, folder), f"--format={source.format}"]
                run_step("generating the instance", generate, scratch)
            measure = [*PYTHON, "-m", "fairsub_pyomo.bench.sizes", str(folder)]
            sizes = run_step("reading the instance", measure, scratch).output
            write_files(home, {_SIZES_FILE: sizes})
        count = (*PYTHON, "-c", _COUNT, str(find_table(folder, "moves")))
        best = min(run_step("counting the moves", count, scratch).seconds for _ in range(READINGS))
    except FairsubError as error:
        return Prepared(folder, failure=Failure("error", str(error)))
    return Prepared(folder, json.loads((home / _SIZES_FILE).read_bytes()), round(best, 4))


def generate_command(source: Source, folder: Path) -> list[str]:
    flags = [f"--class={source.name}", f"--seed={source.seed}", f"--scale={source.scale}"]
    flags += ["--thin"] * source.thin + ["--rules"] * source.rules
    return [*FAIRSUB, "generate", *flags, f"--out={folder}"]


def run_step(name: str, command: Sequence[str], scratch: Path) -> Finished:
    # The cases' own caps are for the solve. These only keep the machine alive.
    finished = run_capped(command, Caps(3600, 0.9 * memory_gigabytes()), scratch)
    if finished.failure:
        raise FairsubError(f"{name} failed, {finished.failure.reason}")
    return finished
