"""A first-order method for the restricted master.

It is the primal-dual hybrid gradient method with diagonal step sizes, reflection and Halpern
restarts. It only proposes: its prices are checked by `bound`, and its amounts are never a plan.
"""

from dataclasses import dataclass
from operator import methodcaller

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.parallel_matvec import on_each, rows_of, spans
from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.pricing.burden_cost import BurdenCost
from fairsub_pyomo.pricing.tuning import PDHG

Single = np.float32


@dataclass(frozen=True, eq=False)
class Saddle:
    """min over 0 ≤ x ≤ upper, max over low ≤ y ≤ high, of y·(Kx + b) + cost(B), B = Wx + B0.

    `columns` has a row per variable: its column of K, then its column of W. `constant` is b,
    then B0. The prices are y, then the row prices of `cost`. With `friction`, each unit of
    distance between x and `anchor` costs that much more.
    """

    columns: csr_array
    constant: Floats
    upper: Floats
    low: Floats
    high: Floats
    cost: BurdenCost
    anchor: Floats
    friction: Floats | float
    budget: tuple[int, float] | None
    """(n, most): the first n rows are held to Σ |Kx + b| ≤ most, through a limit on their |y|."""
    charge: Floats | None = None
    """A further cost per unit of each variable."""


class Amounts:
    """The primal half of a step, on one thread's share of the variables."""

    def __init__(self, method: "Pdhg", span: slice, x: Floats, primal_weight: float) -> None:
        saddle = method.saddle
        self.columns = rows_of(method.columns, span)
        self.rows = self.columns.T
        self.tau = (method.primal_step[span] / primal_weight).astype(Single)
        self.upper = saddle.upper[span].astype(Single)
        self.anchor = saddle.anchor[span].astype(Single)
        friction = np.broadcast_to(saddle.friction, len(x))[span].astype(Single)
        self.drag = self.tau * friction if np.any(saddle.friction) else None
        self.charge = None if saddle.charge is None else saddle.charge[span].astype(Single)
        self.start = x[span].astype(Single)
        self.point, self.latest = self.start.copy(), self.start.copy()
        self.zero = np.zeros_like(self.start)

    def step(self, price: Floats, share: Single) -> Floats:
        """Move against the prices, and return the row activity of the reflected point."""
        x = self.point
        self.latest = new = self.columns @ price
        if self.charge is not None:
            new += self.charge
        new *= self.tau
        np.subtract(x, new, out=new)
        if self.drag is not None:
            new -= np.minimum(np.maximum(new - self.anchor, -self.drag), self.drag)
        np.minimum(np.maximum(new, self.zero, out=new), self.upper, out=new)
        _reflect(x, new)
        activity: Floats = self.rows @ x
        _pull_back(x, self.start, share)
        return activity


class Pdhg:
    """A saddle problem in single precision, with its step sizes."""

    def __init__(self, saddle: Saddle) -> None:
        self.saddle = saddle
        matrix = saddle.columns
        indices, starts = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
        self.columns = csr_array((matrix.data.astype(Single), indices, starts), matrix.shape)
        self.primal_step, self.dual_step = _step_sizes(saddle)

    def run(self, x: Floats, y: Floats, primal_weight: float, steps: int) -> tuple[Floats, Floats]:
        """Take `steps` steps from amounts x and prices y, which is one Halpern restart.

        A larger `primal_weight` lengthens the steps of prices, and shortens those of amounts.
        """
        saddle, cost, boxed = self.saddle, self.saddle.cost, len(self.saddle.low)
        parts = [Amounts(self, span, x, primal_weight) for span in spans(len(x))]
        sigma = (self.dual_step * primal_weight).astype(Single)
        low, high, constant = (v.astype(Single) for v in (saddle.low, saddle.high, saddle.constant))
        side_columns, sided = cost.rows.T.tocsr(), len(cost.offset) > 0
        start = y.astype(Single)
        y, latest = start.copy(), start.copy()
        price = np.concatenate([y[:boxed], cost.slope]).astype(Single)
        penalty = 0.0
        for step in range(steps):
            share = Single((step + 1) / (step + 2))
            price[:boxed] = y[:boxed]
            if sided:
                price[boxed:] = cost.slope + side_columns @ y[boxed:]
            activity = sum(on_each(methodcaller("step", price, share), parts), constant)
            own = np.multiply(activity[:boxed], sigma[:boxed], out=latest[:boxed])
            own += y[:boxed]
            if saddle.budget:
                cells, most = saddle.budget
                penalty = _budget_price(own[:cells], sigma[:cells], most, penalty)
                np.clip(own[:cells], -penalty, penalty, out=own[:cells])
            np.minimum(np.maximum(own, low, out=own), high, out=own)
            if sided:
                pull = cost.rows @ activity[boxed:] + cost.offset
                latest[boxed:] = cost.project(y[boxed:] + sigma[boxed:] * pull)
            _reflect(y, latest)
            _pull_back(y, start, share)
        return np.concatenate([part.latest for part in parts], dtype=float), latest.astype(float)

    def distances(self, dx: Floats, dy: Floats) -> tuple[float, float]:
        """How far amounts and prices moved, each in the norm of its step sizes."""
        return (
            float(np.sqrt((dx**2 / self.primal_step).sum())),
            float(np.sqrt((dy**2 / self.dual_step).sum())),
        )


def _budget_price(prices: Floats, sigma: Floats, most: float, guess: float) -> float:
    """The budget's dual: the M ≥ 0 with Σ max(0, |y| − M) / σ = most, by Newton's method."""
    size, weight = np.abs(prices), 1 / sigma
    for _ in range(PDHG.newton_steps):
        above = weight * (size > guess)
        total = float(above.sum(dtype=float))
        over = float((above * size).sum(dtype=float)) - most
        penalty = max(0.0, over / total) if total else 0.0
        if abs(penalty - guess) < PDHG.newton_tolerance:
            break
        guess = penalty
    return penalty


def _reflect(point: Floats, through: Floats) -> None:
    np.subtract(through, point, out=point)
    point += through


def _pull_back(point: Floats, start: Floats, share: Single) -> None:
    """Halpern's step: keep only `share` of the way from `start`."""
    point -= start
    point *= share
    point += start


def _step_sizes(saddle: Saddle) -> tuple[Floats, Floats]:
    """Pock and Chambolle's rule: the inverse of each column's and row's absolute sum."""
    boxed, cost = len(saddle.low), saddle.cost
    matrix, side = saddle.columns, abs(cost.rows)
    size = csr_array((np.abs(matrix.data), matrix.indices, matrix.indptr), matrix.shape)
    row_sum = size.T @ np.ones(size.shape[0])
    reach = side.T @ np.ones(side.shape[0])
    # Weigh the rows of the burden cost so that together they count as one row of a column.
    load = size @ np.concatenate([np.zeros(boxed), reach])
    damping = 1 / max(load.mean(), 1e-9) if len(load) and load.any() else 1.0
    column_sum = size @ np.concatenate([np.ones(boxed), damping * reach])
    side_step = damping / np.maximum(side @ row_sum[boxed:], 1)
    for block in cost.maxima:
        side_step[block.index] = side_step[block.index].min(axis=1, keepdims=True)
    dual_step = np.concatenate([1 / np.maximum(row_sum[:boxed], 1), side_step])
    return PDHG.step_share / np.maximum(column_sum, 1), dual_step
