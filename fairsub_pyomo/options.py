"""What a user may choose for a solve."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Protocol

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.gini import Gini
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.registry import find_metric
from fairsub_pyomo.models.weighted import Weighted
from fairsub_pyomo.rules.rule import Rule
from fairsub_pyomo.solvers.registry import require_known

METHODS = ("auto", "priced", "grouped", "per-move")
BURDENS = ("changes", "cost")
RELATIVE_TO = ("weight", "moves")
TARGETS = ("imbalance", "miles", "both")
PRUNING = ("safe", "hard")


class Scorer(Protocol):
    """What a solve needs of a `Ranker`."""

    def scores(self, instance: Any, rows: Any) -> Any: ...


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags of `fairsub solve`, under the same names."""

    objective: str | Metric = "weighted"
    alpha: float = 0.5
    omega: float = 0.5
    solver: str = "highs"
    solver_options: Mapping[str, str | int | float | bool] = field(default_factory=dict)
    threads: int | None = None
    seed: int = 0
    method: str = "auto"
    gap: float = 0.005
    time_limit: float = 600.0
    ranker: Scorer | str | Path | None = None
    kappa: int | str = "dynamic"
    pruning: str = "safe"
    tau: tuple[float, float] | None = None
    tau_quantiles: tuple[float, float] | None = None
    burden: str = "changes"
    relative_to: str | None = None
    max_changes: int | None = None
    max_burden: int | None = None
    tolerance: float | str = 0
    target: str = "imbalance"
    price_per_mile: float | None = None
    co2_per_mile: float | None = None
    carried: Mapping[str, float] = field(default_factory=dict)
    """By scheduler, the burden of earlier weeks: changes or cost, as this run counts it."""
    rules: Sequence[Rule] = ()
    """A user's own, besides those of the instance. There is no flag for them."""

    def __post_init__(self) -> None:
        require_known(self.solver)
        check_choice("method", self.method, METHODS)
        for name in ("alpha", "omega", "gap"):
            check_number(name, getattr(self, name), 0, 1)
        check_number("time_limit", self.time_limit, 0, math.inf)
        check_number("seed", self.seed, 0, 2_000_000_000, whole=True)
        if self.threads is not None:
            check_number("threads", self.threads, 1, 1024, whole=True)
        check_choice("target", self.target, TARGETS)
        for name in ("price_per_mile", "co2_per_mile"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), 0, 10**9)
        self._check_pruning()
        self._check_burden()
        _ = self.metric

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        known = [item.name for item in fields(cls)]
        if unknown := [name for name in given if name not in known]:
            raise InputError(f"There is no option {unknown[0]!r}. Choose from: {', '.join(known)}.")
        return cls(**given)

    def _check_burden(self) -> None:
        check_choice("burden", self.burden, BURDENS)
        if self.relative_to is not None:
            check_choice("relative_to", self.relative_to, RELATIVE_TO)
        for name, borne in self.carried.items():
            check_number(f"The burden carried by {name!r}", borne, 0, 10**15)
        for name in ("max_changes", "max_burden"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), 0, math.inf, whole=True)
        if not re.fullmatch(r"\d{1,9}(\.\d+)?%", str(self.tolerance)):
            name = "tolerance, unless a percentage such as 2%,"
            check_number(name, self.tolerance, 0, 10**15, whole=not self.seeks_miles)

    def _check_pruning(self) -> None:
        check_choice("pruning", self.pruning, PRUNING)
        if self.kappa != "dynamic":
            check_number("kappa, unless dynamic,", self.kappa, 1, math.inf, whole=True)
        for name, most in (("tau", math.inf), ("tau_quantiles", 1)):
            if (pair := getattr(self, name)) is not None:
                if not isinstance(pair, Sequence) or len(pair) != 2:
                    raise InputError(f"{name} is {pair!r}. Give two numbers, the lower first.")
                check_number(f"The first {name}", pair[0], 0, most)
                check_number(f"The second {name}", pair[1], pair[0], most)
        if self.asks_pruning and self.ranker is None:
            raise InputError("kappa, tau and pruning need a ranker. Make one with `fairsub train`.")
        if not isinstance(self.ranker, str | Path | None) and not hasattr(self.ranker, "scores"):
            raise InputError(f"ranker is {self.ranker!r}. Give a ranker file or a Ranker.")

    @property
    def metric(self) -> Metric:
        """The Stage 2 objective, with its weight filled in."""
        return find_metric(self.objective, alpha=float(self.alpha), omega=float(self.omega))

    @property
    def asks_pruning(self) -> bool:
        """Whether any choice about pruning is not the default."""
        return bool(
            self.kappa != "dynamic" or self.pruning != "safe" or self.tau or self.tau_quantiles
        )

    @property
    def seeks_miles(self) -> bool:
        return self.target != "imbalance"

    @property
    def values_miles(self) -> bool:
        """Whether a saving in money or CO2 is asked for, and so the empty miles too."""
        return (self.price_per_mile, self.co2_per_mile) != (None, None)

    @property
    def ignores_fairness(self) -> bool:
        """Whether the objective is only the total."""
        metric = self.metric
        unweighted = isinstance(metric, Weighted | Gini) and not any(metric.parameters.values())
        return unweighted or type(metric).declare is Efficient.declare

    @property
    def in_cost(self) -> bool:
        return self.burden == "cost" or self.metric.in_cost

    @property
    def label(self) -> str:
        """The objective in a planner's words."""
        label = self.metric.label
        if self.in_cost:
            label = label.replace("number of changes", "total cost").replace("changes", "cost")
        kind = "relative " * bool(self.relative_to) + "cumulative " * any(self.carried.values())
        return label.replace("burden", f"{kind}burden")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}. Choose one of: {', '.join(choices)}.")


def check_number(name: str, value: object, least: float, most: float, whole: bool = False) -> None:
    if isinstance(value, Integral if whole else Real) and least <= float(value) <= most:
        return
    kind = "a whole number" if whole else "a number"
    span = f"of at least {least:,}" if math.isinf(most) else f"from {least:,} to {most:,}"
    raise InputError(f"{name} is {value!r}. Give {kind} {span}.")
