"""A built model, with its variables in one fixed order so that a solution is a plain array."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from .contract import Status

TOLERANCE = 1e-5


@dataclass(frozen=True)
class RawOutcome:
    """An adapter's result. `point` follows `BuiltModel.variables`, with NaN for the unused ones."""

    status: Status
    raw_status: str
    point: np.ndarray | None = None
    objective: float | None = None
    bound: float | None = None

    def safe_bound(self) -> float:
        """The bound, capped by the objective. Solvers spell "none" as huge numbers of any sign."""
        if self.status is Status.INFEASIBLE or self.bound is None or not abs(self.bound) < 1e20:
            return -math.inf
        return float(self.bound if self.objective is None else min(self.bound, self.objective))


class BuiltModel:
    def __init__(self, model: Any, outputs: Sequence[str]) -> None:
        self.model = model
        self.variables: list[Any] = []
        spans = {}
        for component in model.component_objects(pyo.Var):
            first = len(self.variables)
            self.variables.extend(component.values())
            spans[component.name] = slice(first, len(self.variables))
        if unknown := [name for name in outputs if name not in spans]:
            raise ValueError(f"the model has no variable named {unknown[0]!r}")
        self._spans = {name: spans[name] for name in outputs}
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or objectives[0].sense != pyo.minimize:
            raise ValueError("the model must have exactly one active objective, to be minimised")
        self.objective = objectives[0]
        self.start = np.array([variable.value for variable in self.variables], dtype=float)
        self.integer = _integer_mask(self.variables)

    def point(self, values: Iterable[tuple[Any, float]]) -> np.ndarray:
        """Arrange (variable, value) pairs as an array."""
        by_id = {id(variable): value for variable, value in values}
        return np.array([by_id.get(id(variable)) for variable in self.variables], dtype=float)

    def outputs(self, point: np.ndarray) -> dict[str, np.ndarray]:
        """The requested components, with integers rounded and unused variables filled in."""
        full = np.where(self.integer, np.rint(point), point)
        full = np.where(np.isnan(full), np.nan_to_num(self.start), full) + 0.0  # No -0.0.
        return {name: full[span] for name, span in self._spans.items()}

    def is_constant(self) -> bool:
        """Whether nothing is left to decide. Solvers disagree on what to say of such a model."""
        return not any(
            any(True for _ in identify_variables(part.expr, include_fixed=False))
            for part in (*self.constraints, self.objective)
        )

    def load(self, point: np.ndarray) -> None:
        for variable, value in zip(self.variables, point.tolist(), strict=True):
            if not math.isnan(value):
                variable.set_value(value, skip_validation=True)

    def is_satisfied(self) -> bool:
        """Whether the values now on the variables meet all bounds and constraints."""
        valued = (variable for variable in self.variables if variable.value is not None)
        return all(_is_within_bounds(part) for part in (*valued, *self.constraints))

    def has_objective(self, claimed: float) -> bool:
        """Whether the values now on the variables give this objective."""
        return math.isclose(pyo.value(self.objective), claimed, rel_tol=1e-4, abs_tol=1e-2)

    def evaluate_constant(self) -> RawOutcome:
        if not all(map(_is_within_bounds, self.constraints)):
            return RawOutcome(Status.INFEASIBLE, "no free variables")
        value = float(pyo.value(self.objective))
        return RawOutcome(Status.OPTIMAL, "no free variables", self.point([]), value, value)


def _is_within_bounds(part: Any) -> bool:
    """A row may be off by a share of its largest term, since its terms can cancel."""
    value = part()
    miss = max(0 if part.lb is None else part.lb - value, 0 if part.ub is None else value - part.ub)
    if miss <= TOLERANCE * max(1, abs(value)):
        return True
    if part.is_variable_type():
        return False
    row = generate_standard_repn(part.body)
    terms = zip(row.linear_coefs, row.linear_vars, strict=True)
    sizes = (abs(factor) * max(1, abs(variable.value)) for factor, variable in terms)
    return bool(miss <= TOLERANCE * max(sizes, default=0))


def _integer_mask(variables: list[Any]) -> np.ndarray:
    """Asks once per domain, since `is_integer` is slow for all but the built-in ones."""
    domains = [id(variable.domain) for variable in variables]
    examples = dict(zip(domains, variables, strict=True))
    integer = {domain: variable.is_integer() for domain, variable in examples.items()}
    return np.array([integer[domain] for domain in domains], dtype=bool)
