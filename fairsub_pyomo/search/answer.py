"""What a search hands back, before it is re-scored."""

from dataclasses import dataclass
from typing import Literal

from fairsub_pyomo.plan import Plan

Stop = Literal["time_limit", "interrupted"]


@dataclass(frozen=True, eq=False)
class Answer:
    """A plan with lower bounds on the full problem."""

    plan: Plan
    method: str
    imbalance_bound: int
    objective_bound: float
    tie_break_bound: int | None
    """Fewest changes of any plan as good as this one, where the objective has that tie-break."""
    fewest_changes: int | None
    """Changes in the shortest plan found at this imbalance. Set for the Gini objective."""
    stop: Stop | None
    variables_full: int
    variables_solved: int
    seconds: dict[str, float]
