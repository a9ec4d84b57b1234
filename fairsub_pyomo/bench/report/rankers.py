"""Our counterpart of the paper's Table 4.3: how well each trained ranker predicts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from fairsub_pyomo.bench.case import GB, Training
from fairsub_pyomo.bench.record import BUSY_CORES, Record
from fairsub_pyomo.bench.report import paper
from fairsub_pyomo.bench.report.credits import credits
from fairsub_pyomo.bench.report.groups import DEFAULT_SETTING, group, setting
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.source import Source
from fairsub_pyomo.options import Options

_KAPPAS = range(1, len(paper.TOP_KAPPA) + 1)
_DEFAULT_SOLVE = f"{Options.objective} {Options.alpha:g}", DEFAULT_SETTING
_NOTE = (
    "TOP-κ is the share of held-out moves whose type is among the κ ranked first, and Loss is "
    "their cross-entropy. The baseline counts types per lane. Seconds and GB are of the whole "
    "`fairsub train` process, and Solves is those seconds over a default solve's of one week. "
    "A class's history has at most five types on a lane; the paper's is private."
)


@dataclass(frozen=True)
class Learned:
    """One recipe on one network."""

    history: Source
    recipe: Training
    records: Sequence[Record]
    """One for each instance of the network that a ranker was trained for."""
    default_solves: Sequence[Record]

    def top(self, model: str, kappa: int) -> float:
        return fmean(r.training["evaluation"][model]["top"][str(kappa)] for r in self.records)

    def loss(self, model: str) -> float:
        return fmean(r.training["evaluation"][model]["loss"] for r in self.records)

    @property
    def seconds(self) -> float:
        return fmean(record.training["seconds"] for record in self.records)

    @property
    def solves(self) -> float | None:
        solves = self.default_solves
        return self.seconds / fmean(record.seconds for record in solves) if solves else None

    @property
    def busy(self) -> bool:
        loads = (record.training.get("other_load", record.other_load) for record in self.records)
        return max(loads) >= BUSY_CORES or any(record.shared for record in self.records)


def learned(records: Sequence[Record]) -> list[Learned]:
    def recipe(record: Record) -> Training:
        assert record.case.training is not None
        return replace(record.case.training, source=None)

    solves = [
        r for r in records if not r.failure and (r.case.objective, setting(r)) == _DEFAULT_SOLVE
    ]
    found = []
    for runs in group(
        (record for record in records if record.training),
        lambda r: (r.case.history.label, r.case.history.digest, str(recipe(r))),
    ).values():
        # Cases with one history share one ranker.
        each = group(runs, lambda r: r.case.history)
        firsts = [same[0] for same in each.values()]
        own = [solve for solve in solves if solve.case.source in each]
        found.append(Learned(runs[0].case.history, recipe(runs[0]), firsts, own))
    return found


def rankers(records: Sequence[Record]) -> TextTable:
    rows, found = [], learned(records)
    for one in found:
        ranker, baseline = (
            [*(f"{one.top(model, k):.1%}" for k in _KAPPAS), f"{one.loss(model):.3f}"]
            for model in ("ranker", "baseline")
        )
        costs = [
            f"{fmean(sum(r.training['evaluation']['moves'].values()) for r in one.records):,.0f}",
            "†" * one.busy + f"{one.seconds:.0f}",
            "" if one.solves is None else f"{one.solves:.1f}",
            f"{max(r.training['peak_bytes'] for r in one.records) / GB:.2f}",
        ]
        rows.append([one.history.label, str(one.recipe), "ranker", *ranker, *costs])
        rows.append(["", "", "baseline", *baseline, *[""] * 4])
    if rows:
        theirs = [f"{share:.1%}" for share in paper.TOP_KAPPA]
        rows.append(["paper", "13 weeks", "ranker", *theirs, *[""] * 5])
    header = ["History", "Training", "", *(f"TOP-{k}" for k in _KAPPAS), "Loss"]
    header += ["Moves", "Seconds", "Solves", "GB"]
    note = [_NOTE, *["† marks a time on a busy machine."] * any(one.busy for one in found)]
    note += credits([one.records[0] for one in found if one.records[0].case.source == one.history])
    return TextTable("Ranking, as in Table 4.3", header, rows, 3, [" ".join(note)])
