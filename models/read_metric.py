"""Reading a metric's linear form from its Pyomo components."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from pyomo.core import Block, ConcreteModel, Constraint, Var, VarList
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array, diags_array, vstack

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.models.linear_form import LinearForm, Vector
from fairsub_pyomo.models.ordered_sum import ordering

Declare = Callable[[Any, Sequence[Any], Any], Any]
Terms = dict[int, float]


@lru_cache(maxsize=256)
def linear_form(
    declare: Declare, weights: tuple[float, ...], unit: float = 1.0, carried: tuple[float, ...] = ()
) -> LinearForm:
    """A metric as a function of amounts. It compares (unit·amount + carried) / weight."""
    size = len(weights)
    form = _read(declare, size)
    own, total = diags_array(unit / np.array(weights)), csr_array(np.full((1, size), unit))
    given = csr_array(vstack([own, total]))
    shift = np.append(np.asarray(carried or 0.0) / np.array(weights), 0.0)
    return replace(
        form,
        constant=float(form.constant + form.slope @ shift),
        slope=given.T @ form.slope,
        rows=csr_array(form.rows @ given),
        offset=form.offset + form.rows @ shift,
    )


@dataclass
class _Sum:
    weight: float
    floored: bool
    share: Sequence[float] | Vector
    rows: list[tuple[Terms, float]] = field(default_factory=list)


@lru_cache(maxsize=64)
def _read(declare: Declare, schedulers: int) -> LinearForm:
    """The form in terms of what `declare` is given: the burdens, and then the total."""
    width = schedulers + 1
    model = ConcreteModel()
    model.given, model.ordered, model.metric = Var(range(width)), VarList(), Block()
    given, ordered = list(model.given.values()), []

    def note(_: Any, values: Sequence[Any], weights: Vector) -> Any:
        ordered.append((values, weights))
        return model.ordered.add()

    with ordering(model.metric, note):
        objective = declare(model.metric, given[:-1], given[-1])
    own = list(model.metric.component_data_objects(Var))
    if any(
        variable.lb != 0 or variable.ub is not None or variable.is_integer() for variable in own
    ):
        raise _unsupported("each variable must be in NonNegativeReals, with no other bound")
    column = {id(each): k for k, each in enumerate([*given, *own, *model.ordered.values()])}
    first_ordered = width + len(own)

    def coefficients(expression: Any) -> tuple[Terms, Terms, float]:
        """Those of the given variables, those of the others, and the constant."""
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise _unsupported(f"{expression} is not linear")
        parts: tuple[Terms, Terms] = {}, {}
        for variable, factor in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            k = column[id(variable)]
            parts[k >= width][k] = factor
        return *parts, float(terms.constant)

    rows, covers = [], []
    for constraint in model.metric.component_data_objects(Constraint, active=True):
        terms, used, constant = coefficients(constraint.body)
        scales = set(used.values())
        fits = len(scales) == 1 and len(used) <= 2 and max(used) < first_ordered
        scale = scales.pop() if fits else 0.0
        side, other = (constraint.lb, constraint.ub)[:: 1 if scale > 0 else -1]
        if not scale or side is None or other is not None:
            raise _unsupported(f"{constraint.name} must bound exactly one variable from below")
        rows.append(({k: -f / scale for k, f in terms.items()}, (side - constant) / scale))
        covers.append(list(used))
    slope, price, constant = coefficients(objective)
    if min(price.values(), default=0) < 0:
        raise _unsupported("the objective must not reward its own variables")
    sums = _maxima(covers, rows, price)
    for k, (values, weights) in enumerate(ordered, first_ordered):
        read = [coefficients(value) for value in values]
        if any(used for _, used, _ in read):
            raise _unsupported("an ordered sum may hold only the burdens and the total")
        sums.append(_Sum(price.get(k, 0.0), False, weights, [(t, c) for t, _, c in read]))
    rows = [row for each in sums for row in each.rows]
    return LinearForm(
        constant=constant,
        slope=_matrix([slope], width).toarray()[0],
        weight=np.array([each.weight for each in sums], float),
        floored=np.array([each.floored for each in sums], bool),
        rows=_matrix([terms for terms, _ in rows], width),
        offset=np.array([offset for _, offset in rows], float),
        owner=np.repeat(np.arange(len(sums)), [len(each.rows) for each in sums]),
        share=np.fromiter(chain.from_iterable(each.share for each in sums), float),
    )


def _matrix(rows: Sequence[Terms], width: int) -> csr_array:
    values = np.fromiter(chain.from_iterable(row.values() for row in rows), float)
    columns = np.fromiter(chain.from_iterable(rows), np.int64)
    return csr_array((values, columns, np.cumsum([0, *map(len, rows)])), (len(rows), width))


def _maxima(covers: list[list[int]], rows: list[tuple[Terms, float]], price: Terms) -> list[_Sum]:
    """The maxima that the rows make up, from the variables that cover each.

    Rows covered by a shared variable at price k·c plus one of their own at price c are the sum
    of the k largest, at weight c.
    """
    uses = Counter(chain.from_iterable(covers))
    found: dict[int, tuple[float, int]] = {}
    members: dict[int, list[tuple[Terms, float]]] = {}
    for variables, row in zip(covers, rows, strict=True):
        shared, *private = sorted(sorted(variables), key=uses.__getitem__, reverse=True)
        weight, whole = price.get(private[0] if private else shared, 0.0), price.get(shared, 0.0)
        top = round(whole / weight) if weight else 1
        fits = top >= 1 and math.isclose(top * weight, whole)
        fits = fits and all(uses[variable] == 1 for variable in private)
        if not fits or found.setdefault(shared, (weight, top)) != (weight, top):
            raise _unsupported("each constraint must bound exactly one variable from below")
        members.setdefault(shared, []).append(row)
    return [
        _Sum(weight, True, [k < top for k in range(len(own))], own)
        for (weight, top), own in zip(found.values(), members.values(), strict=True)
    ]


def _unsupported(reason: str) -> InputError:
    return InputError(f"This fairness metric cannot be priced: {reason}.")
