"""The default beside the fastest open peer: SCIP on the whole grouped model."""

from collections.abc import Sequence
from statistics import fmean

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.credits import credits
from fairsub_pyomo.bench.report.groups import DEFAULT_SETTING, group, network, seeds, setting
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.timings import speed_ratio, worst_status

PEER_SETTING = "scip, grouped"


def peer(records: Sequence[Record]) -> TextTable:
    header = ["Instance", "Objective", "Setting", "Status", "Imbalance", "Δ", "Gap", "Seconds"]
    header += ["Times as fast"]
    rows, shown = [], []
    for ((label, _), objective), runs in group(
        records, lambda r: (network(r), r.case.objective)
    ).items():
        ours = {seeds(r): r for r in runs if setting(r) == DEFAULT_SETTING}
        if theirs := [r for r in runs if setting(r) == PEER_SETTING and seeds(r) in ours]:
            beside = [ours[seeds(record)] for record in theirs]
            rows += [
                [label, objective, "default", *_figures(beside), speed_ratio(theirs, beside)],
                [label, objective, PEER_SETTING, *_figures(theirs), ""],
            ]
            shown += [*beside, *theirs]
    note = (
        "Seconds are of the whole process, with both stages and the hand-over through Pyomo. "
        '"At least" means that SCIP was stopped short of the gap.'
    )
    table = TextTable("Beside SCIP", header, rows, 4, [" ".join([note, *credits(shown)])])
    return declared(table, shown)


def _figures(runs: Sequence[Record]) -> list[str]:
    seconds = f"{fmean(record.seconds for record in runs):.1f}"
    if any(record.failure for record in runs):
        return ["failed", "-", "-", "-", seconds]
    means = (fmean(r.summary[name] for r in runs) for name in ("imbalance", "changes"))
    gap = f"{max(record.summary['gap'] for record in runs):.2%}"
    return [worst_status(runs), *(f"{mean:,.0f}" for mean in means), gap, seconds]
