"""From a user's choices to the list of cases."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from fairsub_pyomo.bench.case import PORTFOLIO, TRAIN, WITH, Caps, Case, Training
from fairsub_pyomo.bench.source import Source, folder_source, parse_classes
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.options import PRUNING, Options, check_choice, check_number
from fairsub_pyomo.synthetic.families import FAMILIES
from fairsub_pyomo.synthetic.generator import MOST_WEEKS, check_recipe

KAPPAS = ("1", "2", "3", "4", "5", "dynamic")
_WIDER_GAPS = {"minimax": 0.01, "gini": 0.01}


def default_gap(objective: str) -> float:
    return _WIDER_GAPS.get(objective, Options.gap)


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """The flags of `fairsub bench`. Every combination of the sequences is a case."""

    classes: str | None = None
    """By default 1 to 8, or none if there are folders."""
    folders: Sequence[Path] = ()
    thin: bool = False
    rules: bool = False
    scales: Sequence[float] = (1.0,)
    table_format: str = "csv"
    instances: int = 1
    first_instance: int = 0
    objectives: Sequence[str] = ("efficient", "weighted", "minimax", "gini")
    own_objectives: bool = False
    """Whether a stress family takes the objective that it strains, in place of `objectives`."""
    alphas: Sequence[float] = (0.25, 0.5, 0.75)
    omegas: Sequence[float] = (0.5,)
    solvers: Sequence[str] = (Options.solver,)
    methods: Sequence[str] = (Options.method,)
    seeds: Sequence[int] = (Options.seed,)
    solver_options: Mapping[str, str] = field(default_factory=dict)
    tune: Mapping[str, str] = field(default_factory=dict)
    """Solver options, each with the values to try between commas."""
    further: Sequence[str] = ()
    """Each is some flags of `fairsub solve`, and adds a solve with them to the one without."""
    kappas: Sequence[str] = ()
    """Each adds solves with a ranker to the one without. `all` stands for `KAPPAS`."""
    prunings: Sequence[str] = PRUNING
    weeks: int = 13
    train_options: Mapping[str, str] = field(default_factory=dict)
    ranker_from: str | None = None
    """The class whose history trains the one ranker for all instances."""
    threads: int | None = None
    gap: float | None = None
    time_limit: float = Options.time_limit
    time_cap: float | None = None
    memory_cap: float = 10.0

    def cases(self) -> list[Case]:
        """Checked, without repeats, and with each instance's cases together."""
        cap = 1.1 * self.time_limit + 30 if self.time_cap is None else self.time_cap
        for options in self._variants(self.objectives):
            Options(**{k: value for k, value in options.items() if value not in (PORTFOLIO, TRAIN)})
        check_number("time_cap", cap, 0, math.inf)
        check_number("memory_cap", self.memory_cap, 0, math.inf)
        caps = Caps(cap, self.memory_cap)
        cases = (
            Case(source, options | further | pruning, caps, training)
            for source in self._sources()
            for options in self._variants(self._objectives(source))
            for further, (pruning, training) in product(
                self._further(), self._rankers(source, options["objective"])
            )
        )
        return list({case.key: case for case in cases}.values())

    def _objectives(self, source: Source) -> Sequence[str]:
        own = source.stress_objective
        return [own] if own and self.own_objectives else self.objectives

    def _further(self) -> list[dict[str, str]]:
        if self.further and self.tune:
            raise InputError("--tune ranks the settings of one problem. Leave out --with.")
        return [{}, *({WITH: flags} for flags in self.further)]

    def _rankers(
        self, source: Source, objective: str
    ) -> Iterator[tuple[dict[str, Any], Training | None]]:
        check_number("weeks", self.weeks, 1, MOST_WEEKS, whole=True)
        if objective == TRAIN:
            yield {}, Training(self.weeks if source.synthetic else 0, dict(self.train_options))
            return
        yield {}, None
        if not self.kappas:
            return
        history = self._history(source)
        other = None if history == source else history
        training = Training(self.weeks, dict(self.train_options), other)
        for mode, given in product(self.prunings, self.kappas):
            check_choice("pruning", mode, PRUNING)
            check_choice("kappa", given, (*KAPPAS, "all"))
            for kappa in KAPPAS if given == "all" else [given]:
                yield (
                    {"kappa": int(kappa) if kappa.isdecimal() else kappa, "pruning": mode},
                    training,
                )

    def _history(self, source: Source) -> Source:
        if self.ranker_from is None:
            if not source.synthetic:
                raise InputError(
                    "A folder has no generated history. Use --kappa with --classes only, "
                    "or add --ranker-from CLASS."
                )
            return source
        name, *others = parse_classes(self.ranker_from)
        if others:
            raise InputError(f"--ranker-from {self.ranker_from} names several classes. Give one.")
        return Source(name=name)

    def _sources(self) -> list[Source]:
        check_number("instances", self.instances, 1, math.inf, whole=True)
        check_number("first_instance", self.first_instance, 0, math.inf, whole=True)
        if self.classes is None and self.folders:
            names = []
        else:
            names = parse_classes("1-8" if self.classes is None else self.classes)
        drawing = self.thin or self.rules or set(self.scales) != {1} or self.table_format != "csv"
        if drawing and not names:
            raise InputError(
                "A folder is read as it is. --thin, --rules, --scale and --format need --classes."
            )
        for name, scale in product(names, self.scales):
            check_recipe(name, thin=self.thin, rules=self.rules, scale=scale)
            costed = self.rules or (name in FAMILIES and FAMILIES[name].objective == "cost")
            if "cost" in self.objectives and not costed:
                raise InputError(f"The objective is cost, but class {name} has none. Add --rules.")
        seeds = range(self.first_instance, self.first_instance + self.instances)
        recipe = Source(name="", thin=self.thin, rules=self.rules, format=self.table_format)
        drawn = [
            replace(recipe, name=name, seed=seed, scale=float(scale))
            for name, scale, seed in product(names, self.scales, seeds)
        ]
        return drawn + [folder_source(folder) for folder in self.folders]

    def _variants(self, objectives: Sequence[str]) -> Iterator[dict[str, Any]]:
        axes = {"solver": self.solvers, "method": self.methods, "seed": self.seeds}
        goals = self._goals(objectives)
        for values, goal, raw in product(product(*axes.values()), goals, self._settings()):
            yield {
                **goal,
                **dict(zip(axes, values, strict=True)),
                "gap": default_gap(goal["objective"]) if self.gap is None else self.gap,
                "time_limit": self.time_limit,
                "threads": self.threads,
                "solver_options": raw,
            }

    def _settings(self) -> Iterator[dict[str, str]]:
        if self.tune:
            if len(set(self.solvers)) > 1:
                raise InputError("Options are a solver's own. Give --tune a single --solver.")
            yield {}
        values = {key: [v.strip() for v in text.split(",")] for key, text in self.tune.items()}
        for key in values:
            if key in self.solver_options:
                raise InputError(f"{key} is in both --tune and --solver-option. Leave one out.")
            if not all(values[key]):
                raise InputError(f"--tune {key}={self.tune[key]} has an empty value. Remove it.")
        for chosen in product(*values.values()):
            yield {**self.solver_options, **dict(zip(values, chosen, strict=True))}

    def _goals(self, objectives: Sequence[str]) -> Iterator[dict[str, Any]]:
        weights: dict[str, list[dict[str, float]]] = {
            "weighted": [{"alpha": alpha} for alpha in self.alphas],
            "gini": [{"omega": omega} for omega in self.omegas],
        }
        for objective in objectives:
            for weight in weights.get(objective, [{}]):
                yield {"objective": objective, **weight}
