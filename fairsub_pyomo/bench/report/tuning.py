"""Ranking the settings of a solver's options over seeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.groups import group
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable


@dataclass(frozen=True)
class TunedSetting:
    options: dict[str, str]
    runs: int
    failed: int
    unproven: int
    """Runs that stopped short of the gap."""
    totals: list[float]
    """For each seed, the seconds of all its runs."""

    @property
    def seconds(self) -> float:
        return fmean(self.totals)

    @property
    def spread(self) -> float:
        return max(self.totals) - min(self.totals)

    def __str__(self) -> str:
        return ", ".join(f"{k}={v}" for k, v in sorted(self.options.items())) or "defaults"


def rank(records: Sequence[Record]) -> list[TunedSetting]:
    """The best first: fewest failed runs, fewest unproven, least time. The defaults win a tie."""
    ranked = []
    settings = group(records, lambda r: tuple(sorted(r.case.options["solver_options"].items())))
    for options, runs in settings.items():
        failed = sum(record.failure is not None for record in runs)
        unproven = sum(not record.reached_gap for record in runs) - failed
        seeds = group(runs, lambda r: r.case.options["seed"]).values()
        totals = [sum(record.seconds for record in same) for same in seeds]
        ranked.append(TunedSetting(dict(options), len(runs), failed, unproven, totals))
    return sorted(ranked, key=lambda s: (s.failed, s.unproven, s.seconds, len(s.options)))


def tuning(records: Sequence[Record]) -> TextTable:
    ranked = rank(records)
    header = ["Rank", "Setting", "Runs", "Failed", "Unproven", "Seconds", "Spread"]
    rows = []
    for place, each in enumerate(ranked, 1):
        times = ["-", "-"] if each.failed else [f"{each.seconds:.2f}", f"{each.spread:.2f}"]
        rows.append([*map(str, (place, each, each.runs, each.failed, each.unproven)), *times])
    notes = [
        "Seconds is the mean over seeds of the time for all of a seed's cases. "
        "Spread is the slowest seed less the fastest.",
        verdict(ranked),
    ]
    if len(group(records, lambda r: r.environment.hardware)) > 1:
        notes.append("The runs were on different hardware, which may decide the ranks.")
    return declared(TextTable("Tuning", header, rows, 2, notes), records)


def verdict(ranked: Sequence[TunedSetting]) -> str:
    best, defaults = ranked[0], next(each for each in ranked if not each.options)
    if best.failed:
        return "Every setting had a failed run, so none is saved."
    if best.unproven:
        return f"No setting reached the gap in every run. Raise --time-limit. For now, {best} won."
    if best is defaults:
        return "No setting beat the defaults."
    if defaults.failed or defaults.unproven:
        return f"{best} reached the gap in every run, and the defaults did not."
    lead, spread = defaults.seconds - best.seconds, max(best.spread, defaults.spread)
    text = f"{best} leads the defaults by {lead:.2f} s"
    if len(best.totals) == 1:
        return f"{text}. With one seed, that may be chance."
    if lead <= spread:
        return f"{text}, which is within the spread between seeds and may be chance."
    return f"{text}, which is more than the spread between seeds."
