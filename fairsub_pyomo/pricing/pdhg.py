"""A first-order method for the linear relaxation on a working set of switches.

It is the primal-dual hybrid gradient method with diagonal step sizes, reflection and Halpern
restarts. It only proposes: its prices are checked by `bound`, and its amounts are never a plan.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.network import Floats
from fairsub_pyomo.pricing.burden_cost import BurdenCost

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
    friction: float


class Pdhg:
    def __init__(self, saddle: Saddle) -> None:
        self.saddle = saddle
        self.boxed = len(saddle.low)
        self.columns = saddle.columns.astype(Single)
        self.primal_step, self.dual_step = _step_sizes(saddle)

    def run(self, x: Floats, y: Floats, balance: float, steps: int) -> tuple[Floats, Floats]:
        """Take `steps` steps from (x, y). A larger `balance` moves prices faster than amounts."""
        saddle, boxed, cost = self.saddle, self.boxed, self.saddle.cost
        columns, rows = self.columns, self.columns.T
        tau = (self.primal_step / balance).astype(Single)
        sigma = (self.dual_step * balance).astype(Single)
        upper, low, high = (v.astype(Single) for v in (saddle.upper, saddle.low, saddle.high))
        constant = saddle.constant.astype(Single)
        side_rows, side_columns, sided = cost.rows, cost.rows.T.tocsr(), len(cost.offset) > 0
        x0, y0 = x.astype(Single), y.astype(Single)
        x, y = x0.copy(), y0.copy()
        price = np.concatenate([y[:boxed], cost.slope]).astype(Single)
        next_x, next_y, zero = x.copy(), y.copy(), np.zeros_like(x)
        anchor, drag = saddle.anchor.astype(Single), tau * Single(saddle.friction)
        for step in range(steps):
            price[:boxed] = y[:boxed]
            if sided:
                price[boxed:] = cost.slope + side_columns @ y[boxed:]
            next_x = columns @ price
            next_x *= tau
            np.subtract(x, next_x, out=next_x)
            if saddle.friction:
                next_x -= np.minimum(np.maximum(next_x - anchor, -drag), drag)
            np.minimum(np.maximum(next_x, zero, out=next_x), upper, out=next_x)
            np.subtract(next_x, x, out=x)
            x += next_x

            activity = rows @ x
            activity += constant
            own = next_y[:boxed]
            np.multiply(activity[:boxed], sigma[:boxed], out=own)
            own += y[:boxed]
            np.minimum(np.maximum(own, low, out=own), high, out=own)
            if sided:
                pull = side_rows @ activity[boxed:] + cost.offset
                next_y[boxed:] = cost.project(y[boxed:] + sigma[boxed:] * pull)
            np.subtract(next_y, y, out=y)
            y += next_y

            share = Single((step + 1) / (step + 2))
            for point, start in ((x, x0), (y, y0)):
                point -= start
                point *= share
                point += start
        return next_x.astype(float), next_y.astype(float)

    def distances(self, dx: Floats, dy: Floats) -> tuple[float, float]:
        """How far amounts and prices moved, each in the norm of its step sizes."""
        return (
            float(np.sqrt((dx**2 / self.primal_step).sum())),
            float(np.sqrt((dy**2 / self.dual_step).sum())),
        )


def _step_sizes(saddle: Saddle) -> tuple[Floats, Floats]:
    """Pock and Chambolle's rule: the inverse of each column's and row's absolute sum."""
    boxed, cost = len(saddle.low), saddle.cost
    size, side = abs(saddle.columns), abs(cost.rows)
    row_sum = size.T @ np.ones(size.shape[0])
    reach = side.T @ np.ones(side.shape[0])
    # Weigh the rows of the burden cost so that together they count as one row of a column.
    load = size[:, boxed:] @ reach
    damping = 1 / max(load.mean(), 1e-9) if len(load) and load.any() else 1.0
    column_sum = size @ np.concatenate([np.ones(boxed), damping * reach])
    side_step = damping / np.maximum(side @ row_sum[boxed:], 1)
    for block in cost.maxima:
        side_step[block.index] = side_step[block.index].min(axis=1, keepdims=True)
    dual_step = np.concatenate([1 / np.maximum(row_sum[:boxed], 1), side_step])
    return 0.99 / np.maximum(column_sum, 1), dual_step
