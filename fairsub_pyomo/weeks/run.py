"""Handing out the weeks, and writing each one's results and the table of all."""

import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import polars as pl

from fairsub_pyomo.checking.summary import SUMMARY_FILE
from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.jobs.file_bundle import files_of, pack
from fairsub_pyomo.jobs.job import Job
from fairsub_pyomo.jobs.pool import Lost, Pool
from fairsub_pyomo.output.files import write_files
from fairsub_pyomo.output.manifest import UNFINISHED
from fairsub_pyomo.output.results import prepare_results, write_results
from fairsub_pyomo.results.result import ESSENTIAL_FILES, PLAN_FILES
from fairsub_pyomo.tables.formats.formulas import guarded
from fairsub_pyomo.weeks.job import Solved, solve_week
from fairsub_pyomo.weeks.names import TABLE_FILE, folder_names

logger = logging.getLogger("fairsub_pyomo")

BAD_INPUT, FAILED, NOT_RUN = "bad_input", "failed", "not_run"
_COUNTS = ("imbalance_before", "imbalance", "imbalance_bound", "changes", "max_burden")
_VALUES = ("gini", "objective_value", "objective_bound", "gap")
_SCHEMA = pl.Schema(
    dict.fromkeys(("week", "instance", "status"), pl.String())
    | dict.fromkeys(_COUNTS, pl.Int64())
    | dict.fromkeys((*_VALUES, "seconds"), pl.Float64())
    | {"machine": pl.String(), "shared": pl.Boolean(), "error": pl.String()}
    | dict.fromkeys(("empty_miles_before", "empty_miles", "miles_bound"), pl.Float64())
)


class Weeks:
    """`flags` go to every solve, and so do `files`, which are by flag."""

    def __init__(
        self, paths: Sequence[Path], flags: Sequence[str], files: Mapping[str, Path], out: Path
    ) -> None:
        self._paths = dict(zip(folder_names(paths), paths, strict=True))
        self._flags, self._out = flags, out
        self._files = {flag: pack(file) for flag, file in files.items()}
        self._places = {
            flag.removeprefix("--").replace("-", "_"): str(file.absolute())
            for flag, file in files.items()
        }
        self._inputs: list[Path] = []
        for path in (*paths, *files.values()):
            with suppress(InputError, OSError):  # That week fails in its turn.
                self._inputs += files_of(path)
        self._rows: dict[str, dict[str, object]] = {
            name: {"week": name, "instance": str(path), "status": NOT_RUN}
            for name, path in self._paths.items()
        }
        _check_table(out / TABLE_FILE)

    def solve(self, pool: Pool) -> pl.DataFrame:
        """The table, which is also on the disk and up to date wherever the run stops."""
        self._write_table()
        logger.info("Solving %d weeks, up to %d at a time", len(self._paths), pool.slots())
        for name, solved in pool.run(self._jobs()):
            if isinstance(solved, Lost):
                solved = Solved(1, f"It did not run: {solved.reason}.")
            self._keep(name, solved, len(self._paths) > 1 and pool.shares(solved.machine or ""))
        return self._table()

    def _jobs(self) -> Iterator[tuple[str, Job[Solved]]]:
        for name, path in self._paths.items():
            folder = self._out / name
            try:
                instance = pack(path)
                prepare_results(folder, PLAN_FILES, self._inputs)
            except FairsubError as error:
                self._keep(name, _refused(error))
            else:
                yield name, partial(solve_week, instance, self._files, self._flags, str(folder))

    def _keep(self, name: str, solved: Solved, shared: bool | None = None) -> None:
        for warning in solved.warnings:
            logger.warning("%s: %s", name, warning)
        if solved.files:
            folder = self._out / name / UNFINISHED if solved.exit_status else self._out / name
            try:
                write_results(
                    folder, self._with_own_paths(solved.files), self._inputs, ESSENTIAL_FILES
                )
            except FairsubError as error:
                solved = _refused(error)
        row = self._rows[name]
        row |= {"seconds": solved.seconds, "machine": solved.machine, "shared": shared}
        if solved.exit_status:
            status = BAD_INPUT if solved.exit_status == 2 else FAILED
            row |= {"status": status, "error": solved.error}
        else:
            summary = json.loads(solved.files[SUMMARY_FILE])
            row |= {field: summary[field] for field in ("status", *_COUNTS, *_VALUES)}
            if miles := summary.get("empty_miles"):
                row["empty_miles_before"] = miles["before"]["miles"]
                row["empty_miles"] = miles["after"]["miles"]
                row["miles_bound"] = summary.get("miles_bound")
        ended = sum(each["status"] != NOT_RUN for each in self._rows.values())
        logger.info("%d/%d %s: %s", ended, len(self._rows), name, row["status"])
        self._write_table()

    def _with_own_paths(self, files: Mapping[str, bytes]) -> dict[str, bytes]:
        """The summary must remember the user's tables, and not a job's copies of them."""
        summary = json.loads(files[SUMMARY_FILE])
        reading = summary.get("reading", {})
        reading |= {name: place for name, place in self._places.items() if name in reading}
        return {**files, SUMMARY_FILE: f"{json.dumps(summary, indent=2)}\n".encode()}

    def _table(self) -> pl.DataFrame:
        return pl.DataFrame(list(self._rows.values()), _SCHEMA)

    def _write_table(self) -> None:
        write_files(self._out, {TABLE_FILE: guarded(self._table())})


def _refused(error: FairsubError) -> Solved:
    return Solved(2 if isinstance(error, InputError) else 1, str(error))


def _check_table(file: Path) -> None:
    with suppress(OSError), file.open("rb") as table:
        if not table.readline().startswith(b"week,instance,status,"):
            raise InputError(
                f"{file} is not an earlier run's table, and would be overwritten. "
                "Move it, or choose another --out."
            )
