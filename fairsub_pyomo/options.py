"""What a user may choose for a solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags of `fairsub solve`, under the same names."""

    objective: str = "weighted"
    alpha: float = 0.5
    omega: float = 0.5
    solver: str = "highs"
    solver_options: Mapping[str, str | int | float | bool] = field(default_factory=dict)
    threads: int | None = None
    seed: int = 0
    method: str = "auto"
    gap: float = 0.005
    time_limit: float = 600.0
