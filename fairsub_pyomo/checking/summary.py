"""The figures and bounds of one solve, and their file, summary.json."""

import json
from dataclasses import MISSING, asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from fairsub_pyomo.checking.figures import Figures
from fairsub_pyomo.checking.mileage import EmptyMilesSummary, MilesPoint, Repositioning
from fairsub_pyomo.checking.remainder import Remainder
from fairsub_pyomo.checking.revision import Revision
from fairsub_pyomo.checking.scoring import gini
from fairsub_pyomo.checking.stock import StockFigures
from fairsub_pyomo.core.answer import Pruning
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.shortages import Shortage
from fairsub_pyomo.tables.formats.files import StrPath

FORMAT_VERSION = 1
SUMMARY_FILE = "summary.json"

Record = TypeVar("Record")
PlanStatus = Literal["optimal", "within_gap", "feasible", "time_limit", "interrupted"]
PROVEN = ("optimal", "within_gap")
"""The statuses of a plan that is proven as near to optimal as was asked."""


@dataclass(frozen=True, kw_only=True)
class Summary(Figures):
    """The fields of summary.json. Every bound is a proven lower bound on the full problem."""

    format_version: int = FORMAT_VERSION
    status: PlanStatus
    imbalance_bound: int
    objective: str
    parameters: dict[str, float]
    objective_value: float
    objective_bound: float
    gap: float
    """(objective_value - objective_bound) / objective_value."""
    changes_bound: int | None
    """A bound on the changes of any plan as good, where the fewest changes break ties."""
    fewest_changes: int | None
    """For the Gini objective, the changes in the shortest plan found at this imbalance."""
    solver: str
    method: str
    seed: int
    variables_full: int
    variables_solved: int
    seconds: dict[str, float]
    pruning: Pruning | None = None
    max_burden_bound: float | None = None
    """A bound on the largest burden of any plan as short, where that breaks ties."""
    limits: dict[str, float] = field(default_factory=dict)
    """The limits that the plan was held to. The bounds are for plans that keep them."""
    skipped_rows: int = 0
    """Rows of the moves that --skip-invalid left out."""
    cost_bound: float | None = None
    """A bound on the cost of any plan as good, where the least cost breaks ties."""
    ranks_proven: int | None = None
    """For leximin, how many of the largest burdens, from the top, are proven to be the least."""
    burden_in: str = "changes"
    """What the objective counts: `changes` or `cost`."""
    weights: dict[str, float] | None = None
    """What the objective divides each scheduler's burden by."""
    carried: dict[str, float] | None = None
    """Each scheduler's burden of earlier weeks, which the objective adds to this week's."""
    capped: bool = False
    """Whether caps or a rule's rows held Stage 1, so `imbalance_bound` is for plans in them."""
    empty_miles: EmptyMilesSummary | None = None
    filtered_rows: int = 0
    """Rows of the moves that --where, --from and --until left out."""
    reading: dict[str, Any] = field(default_factory=dict)
    """The input flags that the instance was read with."""
    remainder: Remainder | None = None
    """Why `imbalance` remains."""
    capped_by: list[str] = field(default_factory=list)
    """The tables and rules that set caps, beyond those in `limits`."""
    target: str = "imbalance"
    """What Stage 1 minimised. Unless that is `imbalance`, a tolerance in `limits` is in miles."""
    miles_bound: float | None = None
    """For plans that leave no more units unreached, and with `both`, no more imbalance."""
    miles_gap: float | None = None
    """The share of the plan's empty miles that is above that bound and the tolerance."""
    miles_allowed: float | None = None
    """The empty miles that Stage 2 was held to. Its bounds are for the plans within them."""
    miles_curve: list[MilesPoint] = field(default_factory=list)
    """From the least miles up."""
    miles_left_out: bool = False
    """Whether `empty_miles` is missing only because it would have slowed the run."""
    new_changes_bound: int | None = None
    """A bound on `replan.new`, for plans as good in Stage 1. None if they were not minimised."""
    replan: Revision | None = None
    rows_digest: str | None = field(default=None, compare=False)
    """Where ids are row numbers, a fingerprint of the rows that the plan's files name."""

    @property
    def seeks_miles(self) -> bool:
        return self.target != "imbalance"

    @property
    def counts_changes(self) -> bool:
        """Whether the objective's burdens are simply `burdens`."""
        return self.burden_in == "changes" and self.weights is None and self.carried is None

    @property
    def keeps_stock(self) -> bool:
        """Whether the bounds are for plans with no stock-out."""
        return self.stock is not None and self.stock.enforced

    def measured_burdens(self) -> dict[str, float]:
        """Each scheduler's burden as the objective counts it."""
        amounts = zip(self.burdens, self.amounts(self.burden_in), strict=True)
        carried, weights = self.carried or {}, self.weights or {}
        return {
            name: (each + carried.get(name, 0)) / weights.get(name, 1) for name, each in amounts
        }

    def to_json(self) -> str:
        """The text of summary.json."""
        first = {"format_version": self.format_version, "status": self.status}
        return json.dumps(first | asdict(self), indent=2, allow_nan=False)


def measured_figures(summary: Summary) -> tuple[float, float, float]:
    """The total, the largest burden and the Gini coefficient, as the objectives count them."""
    burdens = np.array(list(summary.measured_burdens().values()))
    total, largest = sum(summary.amounts(summary.burden_in)), float(burdens.max(initial=0))
    return round(total, 9), round(largest, 9), round(gini(burdens), 9)


def read_summary(path: StrPath) -> Summary:
    """Read a summary.json, or the one in a folder. Fields added by later releases are ignored."""
    file = Path(path) / SUMMARY_FILE if Path(path).is_dir() else Path(path)
    remedy = "Use a summary written by `fairsub solve`."
    try:
        found = json.loads(file.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{file} cannot be read: {error}. {remedy}") from error
    version = found.get("format_version") if isinstance(found, dict) else None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{file} has format_version {version!r}, but this release reads {FORMAT_VERSION}. "
            "Use the release that wrote it, or solve again."
        )
    try:
        pruning = found.get("pruning") and _build(Pruning, found["pruning"])
        if miles := found.get("empty_miles"):
            sides = {when: _build(Repositioning, miles[when]) for when in ("before", "after")}
            miles = _build(EmptyMilesSummary, miles | sides)
        remainder = found.get("remainder") and _build(Remainder, found["remainder"])
        if stock := found.get("stock"):
            worst = [_build(Shortage, each) for each in dict(stock).get("worst", [])]
            stock = _build(StockFigures, stock | {"worst": worst})
        parts = {"pruning": pruning, "empty_miles": miles, "remainder": remainder, "stock": stock}
        parts["replan"] = found.get("replan") and _build(Revision, found["replan"])
        curve = [_build(MilesPoint, each) for each in found.get("miles_curve", [])]
        return _build(Summary, found | parts | {"miles_curve": curve})
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file} lacks {error}. {remedy}") from error


def _build(kind: type[Record], found: dict[str, Any]) -> Record:
    """Fields with a default may be absent."""
    known = fields(kind)  # type: ignore[arg-type]
    needed = [f.name for f in known if f.name in found or f.default is f.default_factory is MISSING]
    return kind(**{name: found[name] for name in needed})
