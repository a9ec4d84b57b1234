"""Solves with fleet rules, each beside the solve of the same network without them."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.credits import credits
from fairsub_pyomo.bench.report.groups import group, imbalance_gap, network, setting
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.timings import worst_status

_USUAL = "weighted 0.5"
_MAY_DIFFER = dict.fromkeys(("objective", "alpha", "omega", "gap"))


def fleet_rules(records: Sequence[Record]) -> TextTable:
    header = ["Instance", "Objective", "Setting", "Status", "Imbalance gap", "Gap", "Seconds"]
    header += ["Plain", "Ratio"]
    ruled = [record for record in records if record.case.source.rules and not record.case.training]
    rows = []
    groups = group(ruled, lambda r: (network(r), r.case.objective, setting(r, seed=True)))
    for ((label, _), objective, name), runs in groups.items():
        if any(run.failure for run in runs):
            rows.append([label, objective, name, "failed", *["-"] * 5])
            continue
        seconds, compared = fmean(run.seconds for run in runs), ["-", "-"]
        plain = [found.seconds for run in runs if (found := _plain(run, records))]
        if len(plain) == len(runs):
            compared = [f"{fmean(plain):.1f}", f"{seconds / fmean(plain):.1f}"]
        gaps = [f"{max(map(gap, runs)):.2%}" for gap in (imbalance_gap, lambda r: r.summary["gap"])]
        rows.append(
            [label, objective, name, worst_status(runs), *gaps, f"{seconds:.1f}", *compared]
        )
    note = (
        "Gap is the objective's, at the imbalance reached. "
        "Seconds are of the whole process. Plain is the same network's time without rules, for the "
        f"same objective or else for {_USUAL}, and Ratio is Seconds over Plain."
    )
    return TextTable("With fleet rules", header, rows, 4, [" ".join([note, *credits(ruled)])])


def _plain(ruled: Record, records: Sequence[Record]) -> Record | None:
    source, options = replace(ruled.case.source, rules=False), ruled.case.options | _MAY_DIFFER
    alike = {
        record.case.objective: record
        for record in reversed(records)
        if record.case.source == source
        and record.case.options | _MAY_DIFFER == options
        and record.reached_gap
    }
    return alike.get(ruled.case.objective) or alike.get(_USUAL)
