"""The executor that spreads cases over a pool, in batches that share an instance."""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from itertools import groupby
from pathlib import Path

from fairsub_pyomo.bench.case import Case
from fairsub_pyomo.bench.environment import Environment, current_environment
from fairsub_pyomo.bench.local import run_locally
from fairsub_pyomo.bench.record import Failure, Record
from fairsub_pyomo.jobs.file_bundle import Parcel, pack
from fairsub_pyomo.jobs.job import Job
from fairsub_pyomo.jobs.pool import Lost, Pool

LARGEST_BATCH = 8
"""A batch prepares its instance once, but is journalled only when all of it has run."""


def run_pooled(pool: Pool, cases: Sequence[Case], scratch: Path) -> Generator[Record, None, None]:
    try:
        for batch, records in pool.run(_jobs(pool, cases), scratch):
            if isinstance(records, Lost):
                yield from (_lost(case, records.reason) for case in batch)
                continue
            for case, record in zip(batch, records, strict=True):
                shared = len(cases) > 1 and pool.shares(record.machine)
                yield replace(record, case=case, shared=shared)
    finally:
        pool.close()  # Before the caller removes `scratch`.


def environments(pool: Pool, solver: str) -> list[Environment]:
    return pool.everywhere(partial(current_environment, solver))


def _jobs(pool: Pool, cases: Sequence[Case]) -> Iterator[tuple[list[Case], Job[list[Record]]]]:
    size = min(math.ceil(len(cases) / pool.slots()), LARGEST_BATCH)
    for source, group in groupby(cases, lambda case: case.source):
        tables = pack(Path(source.path)) if pool.remote and source.path else None
        same = list(group)
        for batch in (same[first : first + size] for first in range(0, len(same), size)):
            yield batch, partial(_run_batch, batch, tables)


def _run_batch(cases: Sequence[Case], tables: Parcel | None, scratch: Path) -> list[Record]:
    if tables:
        source = replace(cases[0].source, path=str(tables.unpack(scratch / "instance")))
        cases = [replace(case, source=source) for case in cases]
    return list(run_locally(cases, scratch))


def _lost(case: Case, reason: str) -> Record:
    return Record(
        case=case,
        environment=current_environment(case.options["solver"]),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        load=0.0,
        failure=Failure("error", reason),
        seconds=0.0,
        peak_bytes=0,
        sizes={},
        summary={},
    )
