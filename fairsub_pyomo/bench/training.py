"""Training a case's ranker, and measuring that."""

import hashlib
import json
import logging
import shutil
import tempfile
from dataclasses import astuple, dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fairsub_pyomo.bench.case import Case, Training
from fairsub_pyomo.bench.environment import current_environment
from fairsub_pyomo.bench.prepare import generate_command, run_step
from fairsub_pyomo.bench.record import Failure
from fairsub_pyomo.bench.source import Source
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.jobs.job import FAIRSUB
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.files import write_files

logger = logging.getLogger("fairsub_pyomo")

_FIGURES_FILE = "figures.json"


@dataclass(frozen=True)
class Trained:
    file: Path
    figures: dict[str, Any] = field(default_factory=dict)
    failure: Failure | None = None


class Rankers:
    """Trains each ranker once, and keeps it in `folder` with the measurements of its training.

    One that is there already is used as it is, unless `afresh`.
    """

    def __init__(self, folder: Path, scratch: Path, afresh: bool = False) -> None:
        self._folder, self._scratch, self._afresh = folder.absolute(), scratch.absolute(), afresh
        self._met: dict[str, Trained] = {}

    def of(self, case: Case) -> Trained | None:
        if case.training is None:
            return None
        name = _name(case.history, case.training)
        if name not in self._met:
            home = self._folder / name
            if self._afresh:
                shutil.rmtree(home, ignore_errors=True)
            self._met[name] = self._fetch(case.history, case.training, home)
        return self._met[name]

    def _fetch(self, source: Source, training: Training, home: Path) -> Trained:
        file, figures = home / "ranker", home / _FIGURES_FILE
        # The figures are written last, so a ranker that has them is whole.
        if not (file.exists() and figures.exists()):
            logger.info("Training on %s: %s", source.label, replace(training, source=None))
            try:
                measured = _train(source, training, file, self._scratch)
                write_files(home, {_FIGURES_FILE: json.dumps(measured)})
            except FairsubError as error:
                return Trained(file, failure=Failure("error", str(error)))
        return Trained(file, json.loads(figures.read_bytes()))


def _name(source: Source, training: Training) -> str:
    """Covers all that decides the ranker and its training time, so a stale one is never found."""
    place = replace(current_environment(Options.solver), commit=None)
    recipe = astuple(replace(source, path=None)), training.weeks, sorted(training.options.items())
    digest = hashlib.sha256(repr((recipe, place, version("torch"))).encode())
    return f"ranker-{source.name}-{digest.hexdigest()[:12]}"


def _train(source: Source, training: Training, file: Path, scratch: Path) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(dir=scratch) as generated:
        if source.synthetic:
            weeks = [f"--weeks={training.weeks}", "--format=parquet"]
            generate = [*generate_command(source, Path(generated)), *weeks]
            run_step("generating the history", generate, scratch)
        history = [source.path] if source.path else sorted(map(str, Path(generated).iterdir()))
        flags = [f"--{name}={value}" for name, value in training.options.items()]
        command = [*FAIRSUB, "train", *history, *flags, f"--out={file}", "--json", "--quiet"]
        finished = run_step("training", command, scratch)
    evaluation = json.loads(finished.output)
    evaluation.pop("trials", None)
    return {
        "seconds": round(finished.seconds, 3),
        "peak_bytes": finished.peak_bytes,
        "other_load": round(finished.other_load, 2),
        "evaluation": evaluation,
    }
