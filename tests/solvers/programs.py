"""Small integer programs with known properties. Workers import this module to build them."""

import numpy as np
import pyomo.environ as pyo


def cover_data(seed, items, rows):
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 100, (rows, items))
    costs = weights.sum(axis=0) // rows + rng.integers(0, 20, items)
    return weights, weights.sum(axis=1) // 2, costs


def cover(seed=0, items=12, rows=3, constant=0, domain="Binary", start=None):
    """The cheapest items that supply half of every row's total."""
    weights, needs, costs = (array.tolist() for array in cover_data(seed, items, rows))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(items), domain=getattr(pyo, domain), initialize=start)
    model.need = pyo.Constraint(range(rows), rule=lambda m, r: _dot(weights[r], m.x) >= needs[r])
    model.cost = pyo.Objective(expr=_dot(costs, model.x) + constant)
    return model


def cover_optimum(seed=0, items=12, rows=3):
    """By enumeration."""
    weights, needs, costs = cover_data(seed, items, rows)
    choices = (np.arange(2**items)[:, None] >> np.arange(items)) & 1
    return (choices @ costs)[(choices @ weights.T >= needs).all(axis=1)].min()


def split_data():
    rng = np.random.default_rng(1)
    return rng.integers(0, 100, (6, 50)), rng.integers(0, 2, 50)


def split(start=False, slack="NonNegativeReals", exact=False):
    """A market split: easy to satisfy roughly, while its optimum of 7 takes hours to find.

    `start` sets x, and nothing else, to the optimum. `exact` makes that the only solution.
    """
    weights, planted = split_data()
    sums = (weights @ planted).tolist()
    rows = range(len(sums))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(planted)), domain=pyo.Binary)
    model.miss = pyo.Var(
        rows, [1, -1], domain=getattr(pyo, slack), bounds=(0, 0 if exact else None)
    )
    model.total = pyo.Var(domain=getattr(pyo, slack))
    model.row = pyo.Constraint(
        rows,
        rule=lambda m, r: _dot(weights[r].tolist(), m.x) + m.miss[r, 1] - m.miss[r, -1] == sums[r],
    )
    model.add_up = pyo.Constraint(expr=model.total >= sum(model.miss.values()) + 7)
    model.cost = pyo.Objective(expr=model.total)
    if start:
        model.x.set_values(dict(enumerate(planted.tolist())))
    return model


def split_with_dear_start():
    """The start pays a fee of 1,000 for nothing, and is hard to complete. The optimum is 7."""
    model = split()
    model.fee = pyo.Var(domain=pyo.Binary, initialize=1)
    model.cost.expr += 1000 * model.fee
    return model


def levelling(seed, cells, steps, start=None, excess="NonNegativeReals"):
    """Bring random totals near zero with whole steps that each alter four of them."""
    rng = np.random.default_rng(seed)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(steps), domain=pyo.Integers, bounds=(0, 3), initialize=start)
    model.excess = pyo.Var(range(cells), domain=getattr(pyo, excess))
    totals = rng.integers(-4, 5, cells).tolist()
    for step in model.x.values():
        for cell, sign in zip(rng.choice(cells, 4, replace=False), (1, -1, 1, -1), strict=True):
            totals[cell] += sign * step
    model.above = pyo.Constraint(range(cells), rule=lambda m, c: m.excess[c] >= totals[c])
    model.below = pyo.Constraint(range(cells), rule=lambda m, c: m.excess[c] >= -totals[c])
    model.cost = pyo.Objective(expr=sum(model.x.values()) + 8 * sum(model.excess.values()) + 5)
    return model


def chain(size):
    """As many variables as asked for, and trivial."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(size), domain=pyo.Binary)
    model.some = pyo.Constraint(expr=sum(model.x.values()) >= 1)
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    return model


def _dot(coefficients, variables):
    return sum(coefficient * variables[index] for index, coefficient in enumerate(coefficients))
