"""Tables of the whole process: gap, time and memory, speed-ups, and failures."""

from collections.abc import Callable, Sequence
from statistics import fmean

from fairsub_pyomo.bench.case import GB
from fairsub_pyomo.bench.record import BEST_TO_WORST, Record
from fairsub_pyomo.bench.report.credits import credits
from fairsub_pyomo.bench.report.groups import group, network, seeds, setting
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable

YARDSTICK_NOTE = (
    "Seconds are of the whole process. R is the seconds that a new process takes to count the "
    "moves per lane and type."
)
_FASTER_THAN = {"per-move": ("auto", "priced", "grouped"), "grouped": ("priced",)}


def worst_status(records: Sequence[Record]) -> str:
    return max((record.status for record in records), key=BEST_TO_WORST.index)


def yardstick(runs: Sequence[Record]) -> str:
    known = [run.yardstick_seconds for run in runs if run.yardstick_seconds]
    return f"{fmean(known):.2f}" if len(known) == len(runs) else "-"


def in_yardsticks(runs: Sequence[Record], of: Callable[[list[float]], float] = fmean) -> str:
    known = [run.multiple for run in runs if run.multiple is not None]
    return f"{of(known):.1f}" if len(known) == len(runs) else "-"


def timings(records: Sequence[Record], title: str = "Time and memory") -> TextTable:
    header = ["Instance", "Objective", "Setting", "Status", "Runs", "Δ", "Z", "Gap", "Seconds"]
    header += ["Slowest", "R", "Times R", "At most", "GB"]
    rows = []
    groups = group(records, lambda r: (network(r), r.case.objective, setting(r)))
    for ((label, _), objective, name), runs in groups.items():
        if failed := sum(record.failure is not None for record in runs):
            status = "failed" if len(runs) == 1 else f"{failed} failed"
            rows.append([label, objective, name, status, str(len(runs)), *["-"] * 9])
            continue
        status = worst_status(runs)
        figures = [
            f"{fmean(r.summary['changes'] for r in runs):,.0f}",
            f"{fmean(r.summary['max_burden'] for r in runs):,.0f}",
            f"{max(r.summary['gap'] for r in runs):.2%}",
            "†" * any(r.busy for r in runs) + f"{fmean(r.seconds for r in runs):.1f}",
            f"{max(r.seconds for r in runs):.1f}" if len(runs) > 1 else "",
            yardstick(runs),
            in_yardsticks(runs),
            in_yardsticks(runs, max) if len(runs) > 1 else "",
            f"{max(r.peak_bytes for r in runs) / GB:.2f}",
        ]
        rows.append([label, objective, name, status, str(len(runs)), *figures])
    if all(len(runs) == 1 for runs in groups.values()):
        kept = [at for at, name in enumerate(header) if name not in ("Runs", "Slowest", "At most")]
        header, *rows = ([row[at] for at in kept] for row in (header, *rows))
    note = YARDSTICK_NOTE
    if "Runs" in header:
        note += (
            " Status, Gap, Slowest, At most and GB are the worst of the runs; the rest are means."
        )
    if any(record.reading_seconds for record in records):
        note += " Records of format version 1 have no R."
    if any(record.busy and not record.failure for record in records):
        note += " † marks a time with a run on a busy machine."
    return TextTable(title, header, rows, 4, [" ".join([note, *credits(records)])])


def speed_ups(records: Sequence[Record]) -> TextTable:
    """Methods against a slower one, over the instances and seeds on which both ran."""
    rows, shown = [], []
    groups = group(records, lambda r: (network(r), r.case.objective, setting(r, method=False)))
    for ((label, _), objective, name), runs in groups.items():
        methods = group(runs, lambda r: r.case.options["method"])
        for baseline, rivals in _FASTER_THAN.items():
            slow = {seeds(record): record for record in methods.get(baseline, [])}
            for rival in rivals:
                if fast := [r for r in methods.get(rival, []) if seeds(r) in slow]:
                    ratio = speed_ratio([slow[seeds(record)] for record in fast], fast)
                    rows.append([label, objective, name, rival, baseline, ratio])
                    shown += [*fast, *(slow[seeds(record)] for record in fast)]
    header = ["Instance", "Objective", "Setting", "Method", "Baseline", "Times as fast"]
    note = 'Whole process. "At least" means that the baseline was stopped short of the gap.'
    table = TextTable("Speed-ups", header, rows, 5, [" ".join([note, *credits(shown)])])
    return declared(table, list({record.case.key: record for record in shown}.values()))


def speed_ratio(slow: Sequence[Record], fast: Sequence[Record]) -> str:
    if not all(record.reached_gap for record in fast):
        return "method did not finish"
    if any(record.failure and record.failure.cause != "time_cap" for record in slow):
        return "baseline failed"
    ratio = sum(record.seconds for record in slow) / sum(record.seconds for record in fast)
    return f"{ratio:.1f}" if all(record.reached_gap for record in slow) else f"at least {ratio:.1f}"


def failures(records: Sequence[Record]) -> TextTable:
    rows = [
        [str(r.case), r.failure.reason, f"{r.seconds:.1f}", f"{r.peak_bytes / GB:.2f}"]
        for r in records
        if r.failure
    ]
    return TextTable("Failed cases", ["Case", "Reason", "Seconds", "GB"], rows, 2)
