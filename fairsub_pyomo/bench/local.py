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
from fairsub_pyomo.bench.training import Trained, train
from fairsub_pyomo.jobs.job import FAIRSUB

logger = logging.getLogger("fairsub_pyomo")


def run_locally(
    cases: Sequence[Case], scratch: Path, cache: Path | None = None
) -> Generator[Record, None, None]:
    """Neighbouring cases share their instance and ranker, which are deleted after the last.

    With a `cache`, generated instances are kept there, and taken from there.
    """
    for source, group in groupby(cases, lambda case: case.source):
        with tempfile.TemporaryDirectory(dir=scratch.absolute()) as folder:
            logger.info("Preparing %s", source.label)
            instance = prepare(source, Path(folder), cache)
            rankers: dict[str, Trained] = {}
            for case in group:
                recipe = str(case.training)
                if case.training and recipe not in rankers and not instance.failure:
                    logger.info("Training on the history of %s: %s", source.label, recipe)
                    rankers[recipe] = train(source, case.training, Path(folder))
                yield _measure(case, instance, rankers.get(recipe), Path(folder))


def _measure(case: Case, instance: Prepared, ranker: Trained | None, scratch: Path) -> Record:
    environment = current_environment(case.options["solver"])
    started, load = datetime.now(UTC), psutil.getloadavg()[0]
    command = "portfolio" if case.is_portfolio else "solve"
    out = scratch / command
    if failure := instance.failure or (ranker.failure if ranker else None):
        finished = Finished(0.0, 0, "", failure)
    else:
        solve = [*FAIRSUB, command, str(instance.folder), *case.flags(), f"--out={out}", "--quiet"]
        solve += [f"--ranker={ranker.file}"] if ranker else []
        finished = run_capped(solve, case.caps, scratch)
    if (code := code_digest()) != environment.code:
        # The case may have run either version, so it must stand for neither.
        environment = replace(environment, code=f"{environment.code}/{code}")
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
        summary={} if finished.failure else read_outcome(case, out, finished.seconds),
        training=ranker.figures if ranker else {},
    )
