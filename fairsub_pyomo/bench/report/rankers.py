"""Our counterpart of the paper's Table 4.3: how well each trained ranker predicts."""

from collections.abc import Sequence
from statistics import fmean

from fairsub_pyomo.bench.case import GB
from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report import paper
from fairsub_pyomo.bench.report.groups import group, network
from fairsub_pyomo.bench.report.table import TextTable

_KAPPAS = range(1, len(paper.TOP_KAPPA) + 1)
_NOTE = (
    "TOP-κ is the share of held-out moves whose type is among the κ ranked first. The baseline "
    "ranks types by their frequency on the lane. Seconds and GB are of the whole `fairsub train` "
    "process. Our history is synthetic, with at most five types on a lane; the paper's is private."
)


def rankers(records: Sequence[Record]) -> TextTable:
    rows = []
    trained = (record for record in records if record.training)
    groups = group(trained, lambda r: (network(r), str(r.case.training)))
    for ((label, _), history), runs in groups.items():
        # An instance's cases share one ranker.
        found = [same[0].training for same in group(runs, lambda r: r.case.source).values()]
        tests = [training["evaluation"] for training in found]
        ranker, baseline = (
            [f"{fmean(test[name]['top'][str(k)] for test in tests):.1%}" for k in _KAPPAS]
            for name in ("ranker", "baseline")
        )
        costs = [
            f"{fmean(sum(test['moves'].values()) for test in tests):,.0f}",
            f"{fmean(training['seconds'] for training in found):.0f}",
            f"{max(training['peak_bytes'] for training in found) / GB:.2f}",
        ]
        rows.append([label, history, "ranker", *ranker, *costs])
        rows.append(["", "", "baseline", *baseline, "", "", ""])
    if rows:
        theirs = [f"{share:.1%}" for share in paper.TOP_KAPPA]
        rows.append(["paper", "13 weeks", "ranker", *theirs, "", "", ""])
    header = ["Instance", "Training", "", *(f"TOP-{k}" for k in _KAPPAS), "Moves", "Seconds", "GB"]
    return TextTable("Ranking, as in Table 4.3", header, rows, 3, [_NOTE])
