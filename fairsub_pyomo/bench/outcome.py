"""What a record keeps of a case's results."""

import csv
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fairsub_pyomo.bench.case import Case
from fairsub_pyomo.bench.record import BEST_TO_WORST
from fairsub_pyomo.checking.summary import read_summary


def read_outcome(case: Case, out: Path, seconds: float) -> dict[str, Any]:
    """The summary. A portfolio has its recommended plan's, with the worst status and gap of any."""
    if not case.is_portfolio:
        return asdict(read_summary(out))
    with (out / "portfolio.csv").open(encoding="utf-8", newline="") as file:
        plans = list(csv.DictReader(file))
    recommended = next(plan for plan in plans if plan["recommended"].lower() == "true")
    # A portfolio that is cut short lacks plans, however good the others are.
    cut_short = ["time_limit"] * (seconds >= case.options["time_limit"])
    return asdict(read_summary(out / recommended["plan"])) | {
        "status": max([*cut_short, *(plan["status"] for plan in plans)], key=BEST_TO_WORST.index),
        "gap": max(float(plan["gap"]) for plan in plans),
        "plans": len(plans),
    }
