"""Re-plans after simulated refusals, and prints a table for results.md.

Usage, from the top of the repository:

    python benchmarks/replanning.py rounds [NETWORK]...    default: $FAIRSUB_DATA/flights-us and 5
    python benchmarks/replanning.py time [NETWORK]         default: 8

A network is a size class or a folder.
"""

import math
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from fairsub_pyomo import read_summary

ROUNDS = 3
REFUSED = 0.2
SEED = 0
FLAGS = ("--gap=0.01", "--time-limit=40", "--quiet")


def timed(*arguments: object) -> float:
    started = time.monotonic()
    command = [sys.executable, "-m", "fairsub_pyomo", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - started


def week_of(network: str, folder: Path) -> tuple[str, Path]:
    if Path(network).is_dir():
        return Path(network).name, Path(network)
    timed("generate", "--class", network, "--out", folder / "week")
    return f"class {network}", folder / "week"


def refuse(plan: Path, rng: np.random.Generator) -> Path:
    """Write responses that refuse a share of the plan's rows, and leave the others open."""
    changes = pl.read_csv(plan / "changes.csv", infer_schema=False)
    rows = changes.select("move_id", "to_equipment").unique(maintain_order=True)
    drawn = rng.choice(rows.height, math.ceil(REFUSED * rows.height), replace=False)
    file = plan.with_name(f"{plan.name}-responses.csv")
    rows[np.sort(drawn)].with_columns(response=pl.lit("refuse")).write_csv(file)
    return file


def rounds(network: str, folder: Path) -> list[str]:
    (name, week), rng = week_of(network, folder), np.random.default_rng(SEED)
    plan = folder / "round-0"
    timed("solve", week, "--out", plan, *FLAGS)
    first = read_summary(plan)
    lines = [f"| {name} | 0 | | | {first.imbalance:,} | | | {first.changes:,} | {first.status} |"]
    for number in range(1, ROUNDS + 1):
        earlier, plan = plan, folder / f"round-{number}"
        timed("replan", week, earlier, "--responses", refuse(earlier, rng), "--out", plan, *FLAGS)
        summary = read_summary(plan)
        revision = summary.replan
        assert revision is not None
        assert summary.new_changes_bound is not None
        figures = (
            *(number, revision.refused, revision.imbalance_dropped, summary.imbalance),
            *(revision.new, summary.new_changes_bound, summary.changes),
        )
        lines.append(f"| {name} | {' | '.join(f'{n:,}' for n in figures)} | {summary.status} |")
    return lines


def rounds_table(networks: list[str]) -> str:
    lines = [
        "| Network | Round | Refused | Imbalance if dropped | Imbalance reached | New changes "
        "| Bound on new | All changes | Status |",
        "|---|--:|--:|--:|--:|--:|--:|--:|---|",
    ]
    for network in networks:
        with TemporaryDirectory() as scratch:
            lines += rounds(network, Path(scratch))
    return "\n".join(lines)


def time_table(network: str, folder: Path) -> str:
    (name, week), plan, out = week_of(network, folder), folder / "plan", folder / "replan"
    solve = timed("solve", week, "--out", plan, *FLAGS)
    responses = refuse(plan, np.random.default_rng(SEED))
    replan = timed("replan", week, plan, "--responses", responses, "--out", out, *FLAGS)
    return (
        "| Network | Status of the re-plan | Solve (s) | Re-plan (s) | Ratio |\n"
        "|---|---|--:|--:|--:|\n"
        f"| {name} | {read_summary(out).status} "
        f"| {solve:.1f} | {replan:.1f} | {replan / solve:.2f} |"
    )


def measure(mode: str = "", *networks: str) -> str:
    if mode == "time" and len(networks) <= 1:
        with TemporaryDirectory() as scratch:
            return time_table(networks[0] if networks else "8", Path(scratch))
    if mode != "rounds":
        sys.exit(__doc__)
    if not networks and not os.environ.get("FAIRSUB_DATA"):
        sys.exit("Set FAIRSUB_DATA to the folder with flights-us, or name the networks.")
    return rounds_table(list(networks) or [f"{os.environ['FAIRSUB_DATA']}/flights-us", "5"])


if __name__ == "__main__":
    print(measure(*sys.argv[1:]))
