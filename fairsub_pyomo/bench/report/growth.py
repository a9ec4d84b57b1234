"""How time and memory grow with an instance's scale."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from fairsub_pyomo.bench.case import GB
from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.credits import credits
from fairsub_pyomo.bench.report.groups import group, imbalance_gap, network, seeds, setting
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.timings import worst_status

_NOTE = (
    "Seconds are of the whole process. Growth is the figure on its left over that of the smallest "
    "scale, and ≥ marks a run that a limit or a cap stopped. Gap is the objective's, at the "
    "imbalance reached."
)


def growth(records: Sequence[Record], title: str = "Growth with scale") -> TextTable:
    header = ["Instance", "Objective", "Setting", "Status", "Moves", "Imbalance", "Imbalance gap"]
    header += ["Gap", "Seconds", "Growth", "GB", "Growth"]
    rows = []
    for (_, objective, name), same in group(records, _but_for_scale).items():
        sizes = group(sorted(same, key=lambda r: r.case.source.scale), network)
        smallest = next(iter(sizes.values()))
        for (label, _), runs in sizes.items():
            time, memory = _growth(runs, smallest)
            used = [f"{_seconds(runs):.1f}", time, f"{_gigabytes(runs):.2f}", memory]
            rows.append([label, objective, name, *_outcome(runs), *used])
    limits = group(records, lambda r: (r.case.options["time_limit"], r.case.caps.gigabytes))
    caps = [f"Runs had {seconds:g} s and {most:g} GB." for seconds, most in limits]
    note = " ".join([_NOTE, *caps, *credits(records)])
    return declared(TextTable(title, header, rows, 4, [note]), records)


def _but_for_scale(record: Record) -> tuple[str, str, str]:
    return replace(record.case.source, scale=1.0).label, record.case.objective, setting(record)


def _outcome(runs: Sequence[Record]) -> list[str]:
    moves = f"{fmean(r.sizes['moves'] for r in runs):,.0f}" if all(r.sizes for r in runs) else "-"
    if failure := next((run.failure for run in runs if run.failure), None):
        return [f"failed: {failure.cause.replace('_', ' ')}", moves, "-", "-", "-"]
    return [
        worst_status(runs),
        moves,
        f"{fmean(r.summary['imbalance'] for r in runs):,.0f}",
        f"{max(map(imbalance_gap, runs)):.2%}",
        f"{max(r.summary['gap'] for r in runs):.2%}",
    ]


def _growth(runs: Sequence[Record], smallest: Sequence[Record]) -> list[str]:
    if runs is smallest:
        return ["", ""]
    broken = any(run.failure and not _stopped(run) for run in runs)
    unknown = any(run.failure or _stopped(run) for run in smallest)
    if broken or unknown or set(map(seeds, runs)) != set(map(seeds, smallest)):
        return ["-", "-"]
    mark = "≥ " * any(map(_stopped, runs))
    return [f"{mark}{figure(runs) / figure(smallest):.1f}" for figure in (_seconds, _gigabytes)]


def _stopped(run: Record) -> bool:
    cause = run.failure.cause if run.failure else run.status
    return cause in ("time_limit", "time_cap", "memory_cap")


def _seconds(runs: Sequence[Record]) -> float:
    return fmean(run.seconds for run in runs)


def _gigabytes(runs: Sequence[Record]) -> float:
    return max(run.peak_bytes for run in runs) / GB
