"""Training a ranker on a synthetic network's history, and measuring that."""

import json
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fairsub_pyomo.bench.case import Training
from fairsub_pyomo.bench.prepare import generate_command, run_step
from fairsub_pyomo.bench.record import Failure
from fairsub_pyomo.bench.source import Source
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.jobs.job import FAIRSUB


@dataclass(frozen=True)
class Trained:
    file: Path
    figures: dict[str, Any] = field(default_factory=dict)
    failure: Failure | None = None


def train(source: Source, training: Training, scratch: Path) -> Trained:
    """The ranker is written under `scratch`. Its history is deleted at once."""
    file = Path(tempfile.mkdtemp(dir=scratch), "ranker")
    with tempfile.TemporaryDirectory(dir=scratch) as history:
        weeks = [f"--weeks={training.weeks}", "--format=parquet"]
        flags = [f"--{name}={value}" for name, value in training.options.items()]
        try:
            generate = [*generate_command(source, Path(history)), *weeks]
            run_step("generating the history", generate, scratch)
            folders = sorted(map(str, Path(history).iterdir()))
            command = [*FAIRSUB, "train", *folders, *flags, f"--out={file}", "--json", "--quiet"]
            finished = run_step("training", command, scratch)
        except FairsubError as error:
            return Trained(file, failure=Failure("error", str(error)))
    measured = {"seconds": round(finished.seconds, 3), "peak_bytes": finished.peak_bytes}
    evaluation = json.loads(finished.output)
    evaluation.pop("trials", None)
    return Trained(file, measured | {"evaluation": evaluation})
