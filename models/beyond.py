"""A metric less the part of it that is settled, so that a gap is a share of what is not."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fairsub_pyomo.models.metric import Metric


@dataclass(frozen=True)
class Beyond(Metric):
    name = "beyond"
    label = "part that is not settled"

    metric: Metric
    settled: float

    def declare(self, block: Any, burden: Sequence[Any], total: Any) -> Any:
        return self.metric.declare(block, burden, total) - self.settled
