"""What a search hands back, before it is re-scored."""

from dataclasses import dataclass, field
from typing import Any, Literal

from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.models.goal import Goal, Measure

Stop = Literal["time_limit", "interrupted"]


@dataclass(frozen=True, kw_only=True)
class Pruning:
    """What a ranker removed, and what pricing brought back."""

    mode: str
    kappa: int | str
    mean_kappa: float
    variables_kept: int
    """Of `variables_full`, those that the ranker keeps."""
    switches: int
    switches_pruned: int
    switches_restored: int
    mean_score: float | None
    """The ranker's mean probability for the plan's changes."""
    expected_refused: float | None = None
    """With a ranker that has answers, the share of the open changes that it expects refused."""


@dataclass(frozen=True)
class Proof:
    measure: Measure
    bound: float


@dataclass(frozen=True)
class MilesProof:
    """In the distances of the search, where a unit that cannot be reached costs a long run."""

    bound: float
    """For all plans. With the target `both`, for all that have no more imbalance than this one."""
    allowed: float
    """The miles that Stage 2 was held to. Its bounds are for the plans within them."""
    curve: tuple[tuple[float, float], ...] = ()
    """Pairs of miles and the fewest changes that reach them, from the least miles up."""
    estimated: bool = False
    """Whether those are from the linear relaxation, and not plans that were found."""


@dataclass(frozen=True, eq=False)
class Answer:
    """A plan with lower bounds on the full problem."""

    plan: Plan
    method: str
    imbalance_bound: int
    objective_bound: float
    ties: list[Proof]
    """A bound for each tie-break, among the plans as good by the objective and those before it."""
    fewest_changes: int | None
    """Changes in the shortest plan found at this imbalance. Set for the Gini objective."""
    stop: Stop | None
    variables_full: int
    variables_solved: int
    seconds: dict[str, float]
    pruning: Pruning | None = None
    limits: dict[str, float] = field(default_factory=dict)
    miles: MilesProof | None = None
    """Given if the target is `miles` or `both`."""
    new_changes_bound: int | None = None
    """In a re-plan, a bound on the changes that the earlier plan lacked. Stage 2 holds them."""
    goals: dict[str, Goal] = field(default_factory=dict)
    """What was bounded, in order: `imbalance`, `miles` or both, then `objective`."""
    certificates: dict[str, Any] = field(default_factory=dict)
    """The prices for those of them that were priced on pooled groups."""
    alone: bool = False
    """Whether this is the one plan of its search."""
