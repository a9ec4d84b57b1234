"""The executor that runs cases on this machine, one at a time."""

import logging
import socket
import tempfile
from collections.abc import Generator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path

import psutil

from fairsub_pyomo.bench.case import Case
from fairsub_pyomo.bench.environment import code_digest, current_environment
from fairsub_pyomo.bench.outcome import read_outcome
from fairsub_pyomo.bench.prepare import Prepared, prepare
from fairsub_pyomo.bench.process import Finished, run_capped
from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.training import Rankers, Trained
from fairsub_pyomo.jobs.job import FAIRSUB

logger = logging.getLogger("fairsub_pyomo")


def run_locally(
    cases: Sequence[Case], scratch: Path, cache: Path | None = None, retrain: bool = False
) -> Generator[Record, None, None]:
    """Neighbouring cases share their instance, which is deleted after the last.

    With a `cache`, generated instances and rankers are kept there, and taken from there: the
    rankers unless `retrain`.
    """
    rankers = Rankers(cache or scratch, scratch, afresh=retrain or not cache)
    for source, group in groupby(cases, lambda case: case.source):
        with tempfile.TemporaryDirectory(dir=scratch.absolute()) as folder:
            logger.info("Preparing %s", source.label)
            instance = prepare(source, Path(folder), cache)
            for case in group:
                ranker = None if instance.failure else rankers.of(case)
                yield _measure(case, instance, ranker, Path(folder))


def _measure(case: Case, instance: Prepared, ranker: Trained | None, scratch: Path) -> Record:
    environment = current_environment(case.options["solver"])
    started, load = datetime.now(UTC), psutil.getloadavg()[0]
    command = "portfolio" if case.is_portfolio else "solve"
    out = scratch / command
    if failure := instance.failure or (ranker.failure if ranker else None):
        finished = Finished(0.0, 0, "", failure)
    elif ranker and case.only_trains:
        figures = ranker.figures
        finished = Finished(
            figures["seconds"], figures["peak_bytes"], "", None, figures["other_load"]
        )
    else:
        solve = [*FAIRSUB, command, str(instance.folder), *case.flags(), f"--out={out}", "--quiet"]
        solve += [f"--ranker={ranker.file}"] if ranker else []
        finished = run_capped(solve, case.caps, scratch)
    if (code := code_digest()) != environment.code:
        # The case may have run either version, so it must stand for neither.
        environment = replace(environment, code=f"{environment.code}/{code}")
    solved = not (finished.failure or case.only_trains)
    return Record(
        case=case,
        environment=environment,
        started=started.isoformat(timespec="seconds"),
        load=round(load, 2),
        machine=socket.gethostname(),
        other_load=round(finished.other_load, 2),
        failure=finished.failure,
        seconds=round(finished.seconds, 3),
        peak_bytes=finished.peak_bytes,
        yardstick_seconds=instance.yardstick_seconds,
        sizes=instance.sizes,
        summary=read_outcome(case, out, finished.seconds) if solved else {},
        training=ranker.figures if ranker else {},
    )
