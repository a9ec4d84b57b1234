"""Solves with the further flags of `--with`, each beside the same solve without them."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from fairsub_pyomo.bench.case import GB, WITH
from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.credits import credits
from fairsub_pyomo.bench.report.groups import group, imbalance_gap, network, seeds, setting
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.timings import worst_status


def further_flags(records: Sequence[Record]) -> TextTable:
    header = ["Instance", "Objective", "Setting", "Status", "Imbalance", "Plain"]
    header += ["Imbalance gap", "Gap", "GB", "Seconds", "Times plain", "Changes", "Times plain"]
    flagged = [record for record in records if record.case.further]
    plain = {plain_case(r): r for r in records if not r.case.further and not r.failure}
    rows, shown = [], list(flagged)
    groups = group(flagged, lambda r: (network(r), r.case.objective, setting(r)))
    for ((label, _), objective, name), runs in groups.items():
        if any(run.failure for run in runs):
            rows.append([label, objective, name, "failed", *["-"] * 9])
            continue
        beside = [plain[key] for key in map(plain_case, runs) if key in plain]
        shown += beside
        seconds, changes = [r.seconds for r in runs], [r.summary["changes"] for r in runs]
        figures = [
            _imbalance(runs),
            _imbalance(beside) if len(beside) == len(runs) else "-",
            f"{max(map(imbalance_gap, runs)):.2%}",
            f"{max(r.summary['gap'] for r in runs):.2%}",
            f"{max(r.peak_bytes for r in runs) / GB:.2f}",
            f"{fmean(seconds):.1f}",
            _multiple(seconds, [r.seconds for r in beside]),
            f"{fmean(changes):,.0f}",
            _multiple(changes, [r.summary["changes"] for r in beside]),
        ]
        rows.append([label, objective, name, worst_status(runs), *figures])
    note = (
        "Seconds are of the whole process. Plain is the imbalance of the same solve without the "
        "flags, and Times plain is the figure on its left over that solve's. "
        "Gap is the objective's, at the imbalance reached."
    )
    table = TextTable("With further flags", header, rows, 4, [" ".join([note, *credits(flagged)])])
    return declared(table, list({record.case.key: record for record in shown}.values()))


def plain_case(record: Record) -> tuple[object, ...]:
    options = {name: value for name, value in record.case.options.items() if name != WITH}
    without = replace(record, case=replace(record.case, options=options))
    return network(record), seeds(record), record.case.objective, setting(without)


def _imbalance(records: Sequence[Record]) -> str:
    return f"{fmean(record.summary['imbalance'] for record in records):,.0f}"


def _multiple(own: Sequence[float], plain: Sequence[float]) -> str:
    if len(own) != len(plain) or not any(plain):
        return "-"
    return f"{fmean(own) / fmean(plain):.2f}"
