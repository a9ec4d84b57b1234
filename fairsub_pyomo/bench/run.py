"""Running the cases of a sweep that its journal does not hold yet."""

import logging
import shutil
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from fairsub_pyomo.bench.case import GB, Case
from fairsub_pyomo.bench.environment import Environment, current_environment
from fairsub_pyomo.bench.journal import Journal, open_journal
from fairsub_pyomo.bench.record import RECORDS_FILE, Record, write_records

logger = logging.getLogger("fairsub_pyomo")

Executor = Callable[[Sequence[Case], Path], Generator[Record, None, None]]
"""Takes cases and a folder for temporary files. Yields one record a case, in any order."""
Workers = Callable[[str], list[Environment]]
"""The environments of a pool's workers, for a solver."""

RERUNS = ("none", "failed", "all")
SCRATCH = ".fairsub-scratch"


def run_sweep(
    cases: Sequence[Case],
    out: Path,
    executor: Executor,
    *,
    command: str = "",
    rerun: str = "none",
    workers: Workers | None = None,
) -> list[Record]:
    """One record a case, in order. They are also in `out`, but only once all are there.

    Without `workers`, cases run here one at a time, so records of shared runs are not reused.
    """
    with open_journal(out) as journal:
        done = {} if rerun == "all" else _reusable(journal, cases, rerun != "failed", workers)
        if done:
            logger.info("Reusing %d of %d cases from %s", len(done), len(cases), out)
        (out / RECORDS_FILE).unlink(missing_ok=True)
        scratch = out / SCRATCH
        scratch.mkdir(exist_ok=True)
        try:
            with closing(executor([c for c in cases if c.key not in done], scratch)) as measured:
                for record in measured:
                    journal.append(replace(record, command=command))
                    done[record.case.key] = record
                    logger.info("%d/%d %s: %s", len(done), len(cases), record.case, _news(record))
        finally:
            # This also takes whatever a killed sweep left there.
            shutil.rmtree(scratch, ignore_errors=True)
        records = [replace(done[case.key], command=command) for case in cases]
        write_records(out / RECORDS_FILE, records)
    return records


def _reusable(
    journal: Journal, cases: Sequence[Case], failed: bool, workers: Workers | None
) -> dict[str, Record]:
    places = {
        name: workers(name) if workers else [current_environment(name)]
        for name in {case.options["solver"] for case in cases}
    }
    found = (journal.find(case, places[case.options["solver"]]) for case in cases)
    usable = (r for r in found if r and (failed or not r.failure) and (workers or not r.shared))
    return {record.case.key: record for record in usable}


def _news(record: Record) -> str:
    if record.failure:
        return f"failed, {record.failure.reason}"
    if record.case.only_trains:
        return f"{record.status}, {record.seconds:.1f} s, {record.peak_bytes / GB:.2f} GB"
    return (
        f"{record.status}, gap {record.summary['gap']:.2%}, {record.seconds:.1f} s, "
        f"{record.multiple or 0:.1f} R, {record.peak_bytes / GB:.2f} GB"
    )
