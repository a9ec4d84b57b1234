"""Lagrangian bounds. They hold at any prices, and no solver is needed to check them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.parallel_matvec import on_each
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.models.goal import CHANGES
from fairsub_pyomo.pricing.burden_cost import BurdenCost


@dataclass(frozen=True, eq=False)
class Prices:
    """Duals: one per cell's balance, per row of a burden cost, and per row of a rule."""

    cell: Floats
    row: Floats
    rule: Floats | float = 0.0
    """None is negative. A lone 0 stands for all."""
    potential: Floats | float = 0.0
    """Per cell, the price of having to restore it by empty runs."""
    mile: float = 0.0
    """λ. In a bound, no two cells of a unit differ by more than λ times their distance."""

    def plus(self, other: "Prices", times: float) -> "Prices":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Prices(*(own + times * added for own, added in pairs))

    def toward(self, other: "Prices", share: float) -> "Prices":
        return self.plus(other.plus(self, -1.0), share)

    @property
    def of_net(self) -> Floats:
        """What one more unit of each cell's net flow costs."""
        return self.cell + self.potential if self.mile else self.cell


def reduced_costs(switches: Switches, cost: BurdenCost, prices: Prices) -> Floats:
    """d_j: the burden that switch j adds plus the prices of the cells and rows that it alters."""
    marginal = cost.marginal(prices.row).reshape(-1, switches.schedulers)
    reduced, of_net = np.empty(len(switches)), prices.of_net

    def price(half: tuple[slice, csr_array]) -> None:
        span, effect = half
        burden: Floats | float = 0.0
        for kind, each in zip(cost.burden_kinds, marginal, strict=True):
            unit = each[0] if each.min() == each.max() else each.take(switches.scheduler[span])
            burden = burden + (unit if kind == CHANGES else unit * switches.burdens[kind][span])
        np.add(effect @ of_net, burden, out=reduced[span])

    on_each(price, switches.parts)
    if np.any(prices.rule):
        reduced += switches.rows.charge(np.asarray(prices.rule))
    return reduced


def fixed_part(switches: Switches, cost: BurdenCost, prices: Prices) -> float:
    """The priced value of using no switch."""
    burden = cost.marginal(prices.row) @ already_borne(switches, cost)
    rules = np.sum(prices.rule * switches.rows.most)
    cells = (prices.of_net * switches.net).sum()
    return float(cells + prices.row @ cost.offset + cost.constant + burden - rules)


def already_borne(switches: Switches, cost: BurdenCost) -> Floats:
    """B for the changes that rules have fixed."""
    return np.concatenate([np.zeros(0), *map(switches.already, cost.burden_kinds)])


def best_gain(group: Ints, count: Ints, reduced: Floats) -> float:
    """Σ_g n_g · min(0, min of d_j in g), for switches listed in the order of their groups."""
    (negative,) = np.nonzero(reduced < 0)
    if not len(negative):
        return 0.0
    group = group[negative]
    (first,) = np.nonzero(np.diff(group, prepend=-1))
    return float((count[group[first]] * np.minimum.reduceat(reduced[negative], first)).sum())


def regrets(switches: Switches, reduced: Floats) -> Floats:
    """How far above the bound any plan must be that uses each switch."""
    best = np.zeros(len(switches.group_count))
    (negative,) = np.nonzero(reduced < 0)
    np.minimum.at(best, switches.group[negative], reduced[negative])
    return reduced - best[switches.group]


@dataclass(frozen=True, eq=False)
class Certificate:
    """Prices, and the lower bound that they prove for every plan that a goal allows."""

    bound: float
    prices: Prices
    cost: BurdenCost
    scale: float
    cells: Ints | None = None
    """The cells that the prices are for, once they have left the pricer that found them."""

    def cut(self) -> tuple[Floats, float]:
        """w and L, with w·B ≥ L at the burdens B of any plan within the goal's imbalance."""
        least = self.bound * self.scale - self.prices.row @ self.cost.offset - self.cost.constant
        return self.cost.marginal(self.prices.row), float(least - 1e-6 * (1 + abs(least)))

    def regrets(self, switches: Switches) -> Floats:
        """A plan that uses switch j has a value of at least bound + regrets[j]."""
        return regrets(switches, reduced_costs(switches, self.cost, self.prices)) / self.scale
