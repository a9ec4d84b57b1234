"""The coefficients of a metric, read from its Pyomo components."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain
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

    Row i belongs to the maximum `owner[i]`. Where `top[k]` exceeds 1, that many of the largest
    positive rows are summed.
    """

    constant: float
    slope: Vector
    weight: Vector
    rows: Vector
    offset: Vector
    owner: NDArray[np.int64]
    top: NDArray[np.int64]

    @property
    def simple(self) -> bool:
        """Whether there is at most one plain maximum, so that F ≤ c is a short list of rows."""
        return int(self.top.sum()) <= 1

    @property
    def ranked(self) -> bool:
        """Whether F sums several of the largest rows, which makes a solver slow."""
        return bool(self.top.max(initial=0) > 1)

    @property
    def rising(self) -> bool:
        """Whether F is sure not to fall as a burden rises."""
        return bool(min(self.slope.min(), self.rows.min(initial=0)) >= 0)

    @cached_property
    def of_one_change(self) -> float:
        """F when the first scheduler has a burden of 1, and the others none."""
        return self.value(np.eye(1, len(self.slope))[0])

    def value(self, burdens: NDArray[Any]) -> float:
        levels = self.rows @ burdens + self.offset
        return round(
            float(self.constant + self.slope @ burdens + self._counted(levels) @ levels), 9
        )

    def slope_at(self, burdens: NDArray[Any]) -> Vector:
        return self.slope + self._counted(self.rows @ burdens + self.offset) @ self.rows

    def _counted(self, levels: Vector) -> Vector:
        """Per row, the weight of its maximum if the row counts at these levels, or else 0."""
        order = np.lexsort((-levels, self.owner))
        place = np.empty(len(order))
        place[order] = np.arange(len(order)) - np.searchsorted(self.owner[order], self.owner[order])
        return np.where((place < self.top[self.owner]) & (levels > 0), self.weight[self.owner], 0.0)

    @cached_property
    def step(self) -> float:
        """At whole burdens every value is a multiple of this. Zero if there is no such number."""
        inner = self.weight[self.owner, None] * np.column_stack([self.rows, self.offset])
        # A maximum whose rows sum to at least 0 is always one of those rows. Count its first row
        # with the slope, and the others as differences from it: (B + max(0, B)) / 2 has step 1.
        sums = np.zeros((len(self.weight), inner.shape[1]))
        np.add.at(sums, self.owner, inner)
        first = inner[np.unique(self.owner, return_index=True)[1]]
        first[(sums < 0).any(axis=1) | (self.top > 1)] = 0
        base = np.append(self.slope, self.constant) + first.sum(axis=0)
        terms = np.unique(np.concatenate([base, (inner - first[self.owner]).ravel()]))
        terms = terms[np.abs(terms) > 1e-13 * np.abs(inner).max(initial=0)]
        ratios = [Fraction(number).limit_denominator(10_000) for number in terms.tolist()]
        if not np.allclose([float(ratio) for ratio in ratios], terms, rtol=1e-13, atol=0):
            return 0.0
        scale = math.lcm(*(ratio.denominator for ratio in ratios))
        return math.gcd(*(int(ratio * scale) for ratio in ratios)) / scale


def relative_burdens(
    burdens: Sequence[Any], weights: Sequence[float], carried: Sequence[float]
) -> list[Any]:
    """What a metric compares: each burden, with any from earlier weeks, over its weight."""
    if carried:
        burdens = [own + earlier for own, earlier in zip(burdens, carried, strict=True)]
    return [burden / weight for burden, weight in zip(burdens, weights, strict=True)]


@lru_cache(maxsize=256)
def linear_form(
    declare: Declare, weights: tuple[float, ...], unit: float = 1.0, carried: tuple[float, ...] = ()
) -> LinearForm:
    """Declare a metric on a model of burdens alone, each divided by its weight, and read it."""
    model = ConcreteModel()
    model.burden = Var(range(len(weights)))
    model.metric = Block()
    burdens = list(model.burden.values())
    relative = relative_burdens([unit * burden for burden in burdens], weights, carried)
    objective = declare(model.metric, relative, unit * sum(burdens))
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

    rows, offset, covers = [], [], []
    for constraint in model.metric.component_data_objects(Constraint, active=True):
        vector, constant = coefficients(constraint.body)
        (used,) = np.nonzero(vector[first_own:])
        scales = set(vector[first_own + used].tolist())
        scale = scales.pop() if len(scales) == 1 and len(used) <= 2 else 0.0
        side, other = (constraint.lb, constraint.ub)[:: 1 if scale > 0 else -1]
        if not scale or side is None or other is not None:
            raise _unsupported(f"{constraint.name} must bound exactly one variable from below")
        rows.append(-vector[:first_own] / scale)
        offset.append((side - constant) / scale)
        covers.append(used.tolist())
    vector, constant = coefficients(objective)
    if np.any(vector[first_own:] < 0):
        raise _unsupported("the objective must not reward its own variables")
    owner, weight, top = _maxima(covers, vector[first_own:])
    matrix = np.array(rows).reshape(-1, first_own)
    return LinearForm(constant, vector[:first_own], weight, matrix, np.array(offset), owner, top)


def _maxima(
    covers: list[list[int]], price: Vector
) -> tuple[NDArray[np.int64], Vector, NDArray[np.int64]]:
    """Each row's maximum, and each maximum's weight and top, from the variables that cover rows.

    Rows covered by a shared variable at price k·c plus one of their own at price c are the sum
    of the k largest, at weight c.
    """
    uses = Counter(chain.from_iterable(covers))
    found: dict[int, tuple[float, int]] = {}
    owner = []
    for variables in covers:
        shared, *private = sorted(variables, key=uses.__getitem__, reverse=True)
        weight = float(price[private[0] if private else shared])
        top = round(price[shared] / weight) if weight else 1
        fits = top >= 1 and math.isclose(top * weight, price[shared])
        fits = fits and all(uses[variable] == 1 for variable in private)
        if not fits or found.setdefault(shared, (weight, top)) != (weight, top):
            raise _unsupported("each constraint must bound exactly one variable from below")
        owner.append(shared)
    place = {variable: k for k, variable in enumerate(found)}
    return (
        np.array([place[variable] for variable in owner], np.int64),
        np.array([weight for weight, _ in found.values()], float),
        np.array([top for _, top in found.values()], np.int64),
    )


def _unsupported(reason: str) -> InputError:
    return InputError(f"This fairness metric cannot be priced: {reason}.")
