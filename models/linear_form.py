"""The coefficients of a metric, read from its Pyomo components."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.core import Block, ConcreteModel, Constraint, Var
from pyomo.repn import generate_standard_repn

from fairsub_pyomo.errors import InputError

Vector = NDArray[np.float64]
Declare = Callable[[Any, Sequence[Any], Any], Any]


@dataclass(frozen=True, eq=False)
class LinearForm:
    """F(B) = constant + slope·B + Σ_k weight[k] · max(0, rows[i]·B + offset[i] for i in k).

    Row i belongs to the maximum `owner[i]`.
    """

    constant: float
    slope: Vector
    weight: Vector
    rows: Vector
    offset: Vector
    owner: NDArray[np.int64]

    def value(self, burdens: NDArray[Any]) -> float:
        maxima = np.zeros(len(self.weight))
        np.maximum.at(maxima, self.owner, self.rows @ burdens + self.offset)
        return round(float(self.constant + self.slope @ burdens + self.weight @ maxima), 9)

    @cached_property
    def step(self) -> float:
        """At whole burdens every value is a multiple of this. Zero if there is no such number."""
        inner = np.concatenate([self.rows.ravel(), self.offset])
        if np.any(inner != np.round(inner)):
            return 0.0
        outer = np.unique(np.concatenate([[self.constant], self.slope, self.weight]))
        ratios = [Fraction(number).limit_denominator(10_000) for number in outer.tolist()]
        if not np.allclose([float(ratio) for ratio in ratios], outer, rtol=1e-13, atol=0):
            return 0.0
        scale = math.lcm(*(ratio.denominator for ratio in ratios))
        return math.gcd(*(int(ratio * scale) for ratio in ratios)) / scale


@lru_cache(maxsize=256)
def linear_form(declare: Declare, weights: tuple[float, ...]) -> LinearForm:
    """Declare a metric on a model of burdens alone, each divided by its weight, and read it."""
    model = ConcreteModel()
    model.burden = Var(range(len(weights)))
    model.metric = Block()
    burdens = list(model.burden.values())
    relative = [burden / weight for burden, weight in zip(burdens, weights, strict=True)]
    objective = declare(model.metric, relative, sum(burdens))
    own = list(model.metric.component_data_objects(Var))
    if any(
        variable.lb != 0 or variable.ub is not None or variable.is_integer() for variable in own
    ):
        raise _unsupported("each variable must be in NonNegativeReals, with no other bound")
    column = {id(variable): k for k, variable in enumerate(burdens + own)}
    first_own = len(burdens)

    def coefficients(expression: Any) -> tuple[Vector, float]:
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise _unsupported(f"{expression} is not linear")
        vector = np.zeros(len(column))
        vector[[column[id(variable)] for variable in terms.linear_vars]] = terms.linear_coefs
        return vector, float(terms.constant)

    rows, offset, owner = [], [], []
    for constraint in model.metric.component_data_objects(Constraint, active=True):
        vector, constant = coefficients(constraint.body)
        (used,) = np.nonzero(vector[first_own:])
        scale = vector[first_own + used[0]] if len(used) == 1 else 0.0
        side, other = (constraint.lb, constraint.ub)[:: 1 if scale > 0 else -1]
        if not scale or side is None or other is not None:
            raise _unsupported(f"{constraint.name} must bound exactly one variable from below")
        rows.append(-vector[:first_own] / scale)
        offset.append((side - constant) / scale)
        owner.append(used[0])
    vector, constant = coefficients(objective)
    if np.any(vector[first_own:] < 0):
        raise _unsupported("the objective must not reward its own variables")
    return LinearForm(
        constant=constant,
        slope=vector[:first_own],
        weight=vector[first_own:],
        rows=np.array(rows).reshape(-1, first_own),
        offset=np.array(offset, dtype=float),
        owner=np.array(owner, dtype=np.int64),
    )


def _unsupported(reason: str) -> InputError:
    return InputError(f"This fairness metric cannot be priced: {reason}.")
