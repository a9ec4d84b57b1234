"""A first-order method for the restricted master.

It is the primal-dual hybrid gradient method with diagonal step sizes, reflection and Halpern
restarts. It only proposes: its prices are checked by `bound`, and its amounts are never a plan.

Each run measures amounts and prices from where it starts. The start is evaluated in double
precision and only the way from it in single, so a unit still counts beside 10⁹ of them.
"""

from dataclasses import dataclass, replace
from functools import reduce
from operator import iadd, methodcaller

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.parallel_matvec import on_each, rows_of, spans
from fairsub_pyomo.core.network import Floats, Ints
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
    anchor: Floats | None
    """None is the whole amounts nearest to each run's start. Friction then fades to 0 halfway
    between two of them, so that amounts which lean one way are drawn further that way."""
    friction: Floats | float
    budget: tuple[int, float] | None
    """(n, most): the first n rows are held to Σ |Kx + b| ≤ most, through a limit on their |y|."""
    charge: Floats | None = None
    """A further cost per unit of each variable."""
    stride: Floats | float = 1.0
    """How far each variable may have to go, to which its steps are proportional."""

    def reordered(self, order: Ints) -> "Saddle":
        """The same problem with its variables in this order."""
        names = "columns", "upper", "anchor", "friction", "charge", "stride"
        given = {name: getattr(self, name) for name in names}
        return replace(self, **{name: v[order] for name, v in given.items() if np.ndim(v)})


class Box:
    """Limits on a vector, as distances from `origin`."""

    def __init__(self, low: Floats | float, origin: Floats, high: Floats) -> None:
        self.low, self.origin, self.high = low, origin, high
        self.below, self.above = (low - origin).astype(Single), (high - origin).astype(Single)

    def clip(self, shift: Floats) -> None:
        np.minimum(np.maximum(shift, self.below, out=shift), self.above, out=shift)

    def point(self, shift: Floats) -> Floats:
        """The origin plus a shift. One that reaches a limit lands on it exactly."""
        inside = np.clip(self.origin + shift, self.low, self.high)
        return np.where(
            shift <= self.below, self.low, np.where(shift >= self.above, self.high, inside)
        )


class Amounts:
    """The primal half of a step, on one thread's share of the variables."""

    def __init__(self, method: "Pdhg", span: slice, x: Floats, slope: Floats, tau: Floats) -> None:
        saddle = method.saddle
        self.columns = rows_of(method.columns, span)
        self.rows = self.columns.T
        self.tau, self.slope = tau[span].astype(Single), slope[span].astype(Single)
        self.box = Box(0.0, x[span], saddle.upper[span])
        self.drag = None
        if np.any(saddle.friction):
            self.drag = (tau * saddle.friction)[span].astype(Single)
            anchor = np.rint(x[span]) if saddle.anchor is None else saddle.anchor[span]
            self.anchor = (anchor - x[span]).astype(Single)
            if saddle.anchor is None:
                self.drag *= 1 - 2 * np.abs(self.anchor)
            self.pull = -self.drag
        self.shift, self.latest = np.zeros_like(self.tau), np.zeros_like(self.tau)

    def step(self, price: Floats, share: Single) -> Floats:
        """Move against a shift in prices, and return what the reflected point adds to each row."""
        self.latest = new = self.columns @ price
        new += self.slope
        new *= self.tau
        np.subtract(self.shift, new, out=new)
        if self.drag is not None:
            new -= np.minimum(np.maximum(new - self.anchor, self.pull), self.drag)
        self.box.clip(new)
        _reflect(self.shift, new)
        activity: Floats = self.rows @ self.shift
        self.shift *= share
        return activity


class BoxedPrices:
    """The dual half of a step, for the rows of K."""

    def __init__(self, saddle: Saddle, y: Floats, activity: Floats, sigma: Floats) -> None:
        self.box, self.budget = Box(saddle.low, y, saddle.high), saddle.budget
        self.sigma, self.push = sigma.astype(Single), (sigma * activity).astype(Single)
        self.shift, self.latest = np.zeros_like(self.sigma), np.zeros_like(self.sigma)
        if self.budget:
            cells = slice(self.budget[0])
            self.pushed, self.inertia = (y + sigma * activity)[cells], 1 / sigma[cells]
            self.push[cells], self.penalty = 0, 0.0

    def step(self, activity: Floats, share: Single) -> None:
        new = np.multiply(activity, self.sigma, out=self.latest)
        new += self.push
        new += self.shift
        if self.budget:
            cells, most = self.budget
            whole = self.pushed + new[:cells]
            self.penalty = _budget_price(whole, self.inertia, most, self.penalty)
            new[:cells] = np.clip(whole, -self.penalty, self.penalty) - self.box.origin[:cells]
        self.box.clip(new)
        _reflect(self.shift, new)
        self.shift *= share


class BurdenPrices:
    """The dual half of a step, for the rows of the burden cost. These stay in double precision."""

    def __init__(self, cost: BurdenCost, y: Floats, burden: Floats, sigma: Floats) -> None:
        self.cost, self.origin, self.sigma = cost, y, sigma
        self.columns = cost.rows.T
        self.pushed = y + sigma * (cost.rows @ burden + cost.offset)
        self.shift, self.latest = np.zeros(len(y)), y

    def step(self, burden: Floats, share: Single) -> Floats:
        """Returns the shift in the price of each burden."""
        pull = self.sigma * (self.cost.rows @ burden)
        self.latest = self.cost.project(self.pushed + self.shift + pull)
        _reflect(self.shift, self.latest - self.origin)
        self.shift *= share
        return self.columns @ self.shift


class Pdhg:
    """A saddle problem with its step sizes."""

    def __init__(self, saddle: Saddle) -> None:
        # Sparse products are a third quicker where columns of one length follow one another.
        lengths = np.diff(saddle.columns.indptr).astype(np.uint8)
        self.order = np.argsort(lengths, kind="stable")
        self.saddle = saddle = saddle.reordered(self.order)
        # A cost with no rows has fixed prices, which steps need not look at.
        matrix = saddle.columns if len(saddle.cost.offset) else saddle.columns[:, : len(saddle.low)]
        indices, starts = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
        self.columns = csr_array((matrix.data.astype(Single), indices, starts), matrix.shape)
        self.primal_step, self.dual_step = _step_sizes(saddle)

    def run(self, x: Floats, y: Floats, primal_weight: float, steps: int) -> tuple[Floats, Floats]:
        """Take `steps` steps from amounts x and prices y, which is one Halpern restart.

        A larger `primal_weight` lengthens the steps of prices, and shortens those of amounts.
        """
        saddle, cost, boxed = self.saddle, self.saddle.cost, len(self.saddle.low)
        x = x[self.order]
        tau, sigma = self.primal_step / primal_weight, self.dual_step * primal_weight
        slope = saddle.columns @ np.append(y[:boxed], cost.marginal(y[boxed:]))
        if saddle.charge is not None:
            slope += saddle.charge
        activity = saddle.columns.T @ x + saddle.constant
        parts = [Amounts(self, span, x, slope, tau) for span in spans(len(x))]
        own = BoxedPrices(saddle, y[:boxed], activity[:boxed], sigma[:boxed])
        side = BurdenPrices(cost, y[boxed:], activity[boxed:], sigma[boxed:])
        price = np.zeros(self.columns.shape[1], Single)
        own.shift = price[:boxed]
        for step in range(steps):
            share = Single((step + 1) / (step + 2))
            added = reduce(iadd, on_each(methodcaller("step", price, share), parts))
            own.step(added[:boxed], share)
            if len(cost.offset):
                price[boxed:] = side.step(added[boxed:], share)
        amounts = np.empty(len(x))
        amounts[self.order] = np.concatenate([part.box.point(part.latest) for part in parts])
        return amounts, np.append(own.box.point(own.latest), side.latest)

    def distances(self, dx: Floats, dy: Floats) -> tuple[float, float]:
        """How far amounts and prices moved, each in the norm of its step sizes."""
        return (
            float(np.sqrt((dx[self.order] ** 2 / self.primal_step).sum())),
            float(np.sqrt((dy**2 / self.dual_step).sum())),
        )


def _budget_price(prices: Floats, inertia: Floats, most: float, guess: float) -> float:
    """The budget's dual: the M ≥ 0 with Σ max(0, |y| − M)·inertia = most, by Newton's method."""
    size = np.abs(prices)
    for _ in range(PDHG.newton_steps):
        above = inertia * (size > guess)
        total = float(above.sum())
        over = float((above * size).sum()) - most
        penalty = max(0.0, over / total) if total else 0.0
        if abs(penalty - guess) < PDHG.newton_tolerance:
            break
        guess = penalty
    return penalty


def _reflect(point: Floats, through: Floats) -> None:
    np.subtract(through, point, out=point)
    point += through


def _step_sizes(saddle: Saddle) -> tuple[Floats, Floats]:
    """Pock and Chambolle's rule: the inverse of each column's and row's absolute sum."""
    boxed, cost = len(saddle.low), saddle.cost
    matrix, side = saddle.columns, abs(cost.rows)
    size = csr_array((np.abs(matrix.data), matrix.indices, matrix.indptr), matrix.shape)
    row_sum = size.T @ np.broadcast_to(saddle.stride, size.shape[0])
    reach = side.T @ np.ones(side.shape[0])
    # Weigh the rows of the burden cost so that together they count as one row of a column.
    load = size @ np.concatenate([np.zeros(boxed), reach])
    damping = 1 / max(load.mean(), 1e-9) if len(load) and load.any() else 1.0
    column_sum = size @ np.concatenate([np.ones(boxed), damping * reach])
    side_step = damping / np.maximum(side @ row_sum[boxed:], 1)
    for block in cost.maxima:
        side_step[block.index] = side_step[block.index].min(axis=1, keepdims=True)
    dual_step = np.concatenate([1 / np.maximum(row_sum[:boxed], 1), side_step])
    return PDHG.step_share * saddle.stride / np.maximum(column_sum, 1), dual_step
