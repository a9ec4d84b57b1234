"""Solves with a ranker, each beside the solve without one and the best plan known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.groups import group, network, seeds, setting


@dataclass(frozen=True)
class Variant:
    """One κ and kind of pruning, or no ranker, over the instances of a `Comparison`."""

    runs: Sequence[Record]
    best: Sequence[Record]
    """For each run, the best plan that any solve found on its instance."""

    @property
    def kappa(self) -> str:
        return str(self.runs[0].case.options.get("kappa", "no ranker"))

    @property
    def mode(self) -> str:
        return self.runs[0].case.options.get("pruning", "")

    @property
    def failed(self) -> bool:
        return any(run.failure for run in self.runs)

    @property
    def stopped(self) -> bool:
        return any(run.status in ("time_limit", "interrupted") for run in self.runs)

    def mean(self, figure: Callable[[Record], float]) -> float:
        return fmean(map(figure, self.runs))

    def pruning(self, name: str) -> float:
        return self.mean(lambda r: r.summary["pruning"][name])

    def phase(self, name: str) -> float:
        return self.mean(lambda r: r.summary["seconds"].get(name, 0))

    @property
    def seconds(self) -> float:
        return self.mean(lambda r: r.seconds)

    @property
    def removed(self) -> float:
        return 1 - self.pruning("variables_kept") / self.mean(lambda r: r.summary["variables_full"])

    def loss(self, name: str) -> float:
        """A figure's excess over the best plans', as a share of theirs, or of 1 if that is 0."""
        best = fmean(record.summary[name] for record in self.best)
        return (self.mean(lambda r: r.summary[name]) - best) / (best or 1)


@dataclass(frozen=True)
class Comparison:
    """One class, objective, setting and training. Every variant is over the same instances."""

    label: str
    objective: str
    setting: str
    training: str
    plain: Variant | None
    ranked: Sequence[Variant]

    def __str__(self) -> str:
        return f"{self.label}, {self.objective}, {self.setting}; {self.training}"


def comparisons(records: Sequence[Record]) -> list[Comparison]:
    solved = group((record for record in records if not record.failure), _problem)
    best = {problem: min(runs, key=_merit) for problem, runs in solved.items()}
    found = []
    groups = group(records, lambda r: (network(r), r.case.objective, setting(r, ranker=False)))
    for ((label, _), objective, name), runs in groups.items():
        ranked = sorted((run for run in runs if run.case.training), key=_order)
        for training, same in group(ranked, lambda r: str(r.case.training)).items():
            plain = [r for r in runs if not r.case.training and seeds(r) in map(seeds, same)]
            columns = list(group([*plain, *same], setting).values())
            shared = set.intersection(*(set(map(seeds, column)) for column in columns))
            columns = [[run for run in column if seeds(run) in shared] for column in columns]
            if shared:
                variants = [Variant(c, [best.get(_problem(r), r) for r in c]) for c in columns]
                without = variants.pop(0) if plain else None
                found.append(Comparison(label, objective, name, training, without, variants))
    return found


def _problem(record: Record) -> tuple[object, ...]:
    return network(record), record.case.source.seed, record.case.objective, record.case.further


def _merit(record: Record) -> tuple[float, ...]:
    return tuple(record.summary[name] for name in ("imbalance", "objective_value", "gap"))


def _order(record: Record) -> tuple[object, ...]:
    options = record.case.options
    return options["pruning"], options["kappa"] == "dynamic", options["kappa"]
