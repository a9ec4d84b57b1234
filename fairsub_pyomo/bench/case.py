"""One solve to measure, as plain data that any machine can run."""

import json
import shlex
from dataclasses import asdict, dataclass, replace
from typing import Any

from fairsub_pyomo.bench.source import Source

GB = 10**9
WITH = "with"
PORTFOLIO = "portfolio"
"""In place of an objective: run `fairsub portfolio`."""
TRAIN = "train"
"""In place of an objective: train and test a ranker, and solve nothing."""


@dataclass(frozen=True)
class Caps:
    """Beyond either of these, a process and all its descendants are killed."""

    seconds: float
    gigabytes: float


@dataclass(frozen=True)
class Training:
    """A recipe for a ranker."""

    weeks: int
    """Of generated history, before the instance. 0 for a folder, which is its own history."""
    options: dict[str, str]
    """Flags of `fairsub train`, without their dashes."""
    source: Source | None = None
    """The network to learn from, if it is not the case's own."""

    @classmethod
    def from_dict(cls, found: dict[str, Any]) -> "Training":
        source = found.get("source")
        return cls(found["weeks"], found["options"], Source(**source) if source else None)

    def __str__(self) -> str:
        weeks = "1 week" if self.weeks == 1 else f"{self.weeks} weeks"
        history = [f"{weeks} of {self.source.label}" if self.source else weeks] * bool(self.weeks)
        return ", ".join([*history, *(f"{k} {v}" for k, v in sorted(self.options.items()))])


@dataclass(frozen=True)
class Case:
    source: Source
    options: dict[str, Any]
    """Flags of `fairsub solve`, under their names in `Options`, and any others under `WITH`."""
    caps: Caps
    training: Training | None = None

    @classmethod
    def from_dict(cls, found: dict[str, Any]) -> "Case":
        training = Training.from_dict(found["training"]) if found.get("training") else None
        source, caps = Source(**found["source"]), Caps(**found["caps"])
        return cls(source, dict(found["options"]), caps, training)

    def without_path(self) -> "Case":
        return replace(self, source=replace(self.source, path=None))

    @property
    def key(self) -> str:
        """Equal for cases that ask for the same run."""
        return json.dumps(asdict(self.without_path()), sort_keys=True)

    @property
    def further(self) -> str:
        """The flags from `--with`, as one would type them. Empty for a plain case."""
        return self.options.get(WITH, "")

    @property
    def is_portfolio(self) -> bool:
        return self.options["objective"] == PORTFOLIO

    @property
    def only_trains(self) -> bool:
        return self.options["objective"] == TRAIN

    @property
    def history(self) -> Source:
        """The network that the case's ranker learns from."""
        return (self.training and self.training.source) or self.source

    def flags(self) -> list[str]:
        flags = []
        for name, value in self.options.items():
            if name == "solver_options":
                flags += [f"--solver-option={key}={item}" for key, item in value.items()]
            elif name == WITH:
                flags += shlex.split(value)
            elif value is not None and not (name == "objective" and self.is_portfolio):
                flags.append(f"--{name.replace('_', '-')}={value}")
        return flags

    @property
    def objective(self) -> str:
        """The objective with its weight, as in `weighted 0.5`."""
        weights = [f"{self.options[name]:g}" for name in ("alpha", "omega") if name in self.options]
        return " ".join([self.options["objective"], *weights])

    def __str__(self) -> str:
        source, options = self.source, self.options
        instance = f"{source.label} seed {source.seed}" if source.synthetic else source.label
        if self.only_trains:
            return f"{instance}, train, {self.training}".removesuffix(", ")
        seed = f", solver seed {options['seed']}" if options["seed"] else ""
        method = f"{options['solver']}, {options['method']}"
        ranker = f", kappa {options['kappa']}, {options['pruning']}" if self.training else ""
        raw = "".join(f", {key}={value}" for key, value in options["solver_options"].items())
        further = f", with {self.further}" if self.further else ""
        return f"{instance}, {self.objective}, {method}{raw}{further}{ranker}{seed}"
