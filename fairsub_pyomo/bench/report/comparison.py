"""Solves with a ranker, each beside the solve without one and the best plan known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.groups import group, network, seeds, setting


@dataclass(frozen=True)
class Variant:
    """The runs of one problem and setting, with one κ and kind of pruning or with no ranker."""

    runs: Sequence[Record]
    best: Sequence[Record]
    """For each run, the best plan that any solve found on its instance."""
    plain: "Variant | None" = None
    """The same instances and seeds with no ranker, if all of them were run."""

    @property
    def kappa(self) -> str:
        return str(self.runs[0].case.options.get("kappa", ""))

    @property
    def mode(self) -> str:
        return self.runs[0].case.options.get("pruning", "none")

    @property
    def failed(self) -> bool:
        return any(run.failure for run in self.runs)

    @property
    def stopped(self) -> bool:
        return any(run.status in ("time_limit", "interrupted") for run in self.runs)

    def mean(self, figure: Callable[[Record], float]) -> float:
        return fmean(map(figure, self.runs))

    def figure(self, name: str) -> float:
        return self.mean(lambda r: r.summary[name])

    def pruning(self, name: str) -> float:
        return self.mean(lambda r: r.summary["pruning"][name])

    def phase(self, name: str) -> float:
        return self.mean(lambda r: r.summary["seconds"].get(name, 0))

    @property
    def seconds(self) -> float:
        return self.mean(lambda r: r.seconds)

    @property
    def stage_1_seconds(self) -> float:
        """With the ranking, which a pruned run must pay for first."""
        return self.phase("rank") + self.phase("stage1")

    @property
    def switches_removed(self) -> float:
        return self.pruning("switches_pruned") / (self.pruning("switches") or 1)

    @property
    def variables_removed(self) -> float:
        return 1 - self.pruning("variables_kept") / (self.figure("variables_full") or 1)

    @property
    def least_imbalance(self) -> float:
        return fmean(record.summary["imbalance"] for record in self.best)

    @property
    def least_is_proven(self) -> bool:
        return all(r.summary["imbalance"] <= r.summary["imbalance_bound"] for r in self.best)

    def loss(self, name: str) -> float:
        """A figure's excess over the best plans', as a share of theirs, or of 1 if that is 0."""
        best = fmean(record.summary[name] for record in self.best)
        return (self.figure(name) - best) / (best or 1)

    def over_plain(self, figure: Callable[["Variant"], float]) -> float | None:
        if self.failed or self.plain is None or self.plain.failed:
            return None
        own, plain = figure(self), figure(self.plain)
        return own / plain if plain else None if own else 1.0

    @property
    def times_changes(self) -> float | None:
        return self.over_plain(lambda variant: variant.figure("changes"))

    @property
    def times_seconds(self) -> float | None:
        return self.over_plain(lambda variant: variant.seconds)

    @property
    def times_stage_1(self) -> float | None:
        return self.over_plain(lambda variant: variant.stage_1_seconds)

    @property
    def most_times_seconds(self) -> float | None:
        """On the instance and seed where the ranker costs most."""
        if self.failed or self.plain is None or self.plain.failed:
            return None
        pairs = zip(self.runs, self.plain.runs, strict=True)
        return max(own.seconds / plain.seconds for own, plain in pairs)


@dataclass(frozen=True)
class Comparison:
    """One network, objective, setting and training."""

    label: str
    objective: str
    setting: str
    training: str
    ranked: Sequence[Variant]

    @property
    def plain(self) -> Variant | None:
        return self.ranked[0].plain

    @property
    def first(self) -> Record:
        return self.ranked[0].runs[0]

    @property
    def whole_model(self) -> bool:
        """Whether the solver is handed every switch that is not pruned, as in the paper."""
        return self.first.case.options["method"] in ("per-move", "grouped")

    def __str__(self) -> str:
        return f"{self.label}, {self.objective}, {self.setting}; {self.training}"


def comparisons(records: Sequence[Record]) -> list[Comparison]:
    records = [record for record in records if not record.case.only_trains]
    solved = group((record for record in records if not record.failure), _problem)
    best = {problem: min(runs, key=_merit) for problem, runs in solved.items()}

    def variant(runs: Sequence[Record], plain: Variant | None = None) -> Variant:
        return Variant(runs, [best.get(_problem(run), run) for run in runs], plain)

    found = []
    groups = group(records, lambda r: (network(r), r.case.objective, setting(r, ranker=False)))
    for ((label, _), objective, name), runs in groups.items():
        plain = {seeds(run): run for run in runs if not run.case.training}
        ranked = group((run for run in runs if run.case.training), lambda r: str(r.case.training))
        for training, same in ranked.items():
            variants = []
            for own in group(sorted(same, key=_order), setting).values():
                beside = [plain[seeds(run)] for run in own if seeds(run) in plain]
                variants.append(variant(own, variant(beside) if len(beside) == len(own) else None))
            found.append(Comparison(label, objective, name, training, variants))
    return found


def records_of(variants: Sequence[Variant]) -> list[Record]:
    """With those that they stand beside, each once."""
    every = [*variants, *(variant.plain for variant in variants if variant.plain)]
    return list({run.case.key: run for variant in every for run in variant.runs}.values())


def _problem(record: Record) -> tuple[object, ...]:
    return network(record), record.case.source.seed, record.case.objective, record.case.further


def _merit(record: Record) -> tuple[float, ...]:
    summary = record.summary
    return summary["imbalance"], -summary["imbalance_bound"], summary["objective_value"]


def _order(record: Record) -> tuple[object, ...]:
    options = record.case.options
    return options["pruning"], options["kappa"] == "dynamic", options["kappa"]
