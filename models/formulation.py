"""What a stage needs from a formulation."""

from typing import Any, Protocol

from fairsub_pyomo.models.empty_runs import EmptyRuns
from fairsub_pyomo.models.rule_rows import RuleRows


class Formulation(Protocol):
    """The decisions and balance constraints, with the data that fills them."""

    @property
    def rule_rows(self) -> RuleRows | None:
        """The rows that rules put on `x`."""

    @property
    def empty_runs(self) -> EmptyRuns | None:
        """Given if the goal counts miles."""

    def declare(self, model: Any) -> None:
        """Add the abstract components, among them those that the stages build on.

        Those are the variable `x`, the sets `burden_kinds` and `schedulers`, and the expressions
        `imbalance` and `burden_sum[kind, scheduler]`. Rules and empty runs address the members of
        `x` by position, so its index set must begin with the switches, in their order.
        """

    def data(self) -> dict[str, Any]:
        """The values of its sets and parameters, as `create_instance` takes them."""
