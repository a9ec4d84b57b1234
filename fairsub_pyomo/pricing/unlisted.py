"""Pricing the switches that were never built, without visiting them one by one.

A cell with no price of its own takes that of the common type at its node. Prices then matter only
as deviations from that, and few deviate much. A switch can gain only if its new type deviates
enough at one end of the lane, so it is found near the head of that node's sorted deviations.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.catalogue import Catalogue
from fairsub_pyomo.candidates.choice import look_up
from fairsub_pyomo.candidates.costing import cost_range
from fairsub_pyomo.candidates.families import families
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints, Network
from fairsub_pyomo.models.goal import COST
from fairsub_pyomo.pricing.bound import Prices, fixed_part, reduced_costs
from fairsub_pyomo.pricing.burden_cost import BurdenCost

BATCH = 2_000_000
"""The most switches that are priced together."""
SPLITS = (0.0, 0.25, 0.5, 0.75, 1.0)
"""Shares of the gain needed that the destination must give, unless the origin gives the rest."""
EFFORT = 20
"""The most types tried per group, on average. The bound assumes the worst of the rest."""
NOISE = 1e-9
"""Types that only tie are countless, and are not tried."""
PROBES = 4
"""Types tried at random for a group that would gain from any type with no deviation."""
JITTER = 1e-3
"""Breaks ties at random, which spreads new switches over the types."""


@dataclass(frozen=True, eq=False)
class PriceMap:
    """Prices for every cell of a network, from those of some."""

    network: Network
    cells: Ints
    price: Floats

    def at(self, cells: Ints) -> Floats:
        if cells is self.cells:
            return self.price
        pools, usual, deviation = self._split
        own = look_up(self.cells, deviation, cells) + look_up(pools, usual, self._pool_of(cells))
        return np.clip(own, -(most := np.abs(self.price).max(initial=0)), most)

    def deviations(self) -> csr_array:
        """Nodes × types. No change alters what the usual prices add up to."""
        network = self.network
        shape = len(network.node_names), len(network.unit_names)
        table = csr_array((self._split[2], np.divmod(self.cells, shape[1])), shape)
        if composites := network.fleet.composites:
            table = table @ csr_array(composites.quantity.T)
        table.eliminate_zeros()
        table.sort_indices()
        return table

    def _pool_of(self, cells: Ints) -> Ints:
        """The first cell of each cell's family at its node."""
        family = families(self.network).of_unit
        return cells + (family - np.arange(len(family)))[cells % len(family)]

    @cached_property
    def _split(self) -> tuple[Ints, Floats, Floats]:
        """The pools, the usual price in each, and each cell's deviation from that."""
        kin = families(self.network)
        units = len(kin.of_unit)
        pools, pool = np.unique(self._pool_of(self.cells), return_inverse=True)
        usual = np.bincount(pool, self.price) / np.bincount(pool)
        common = kin.common_units[self.cells % units]
        usual[pool[common]] = self.price[common]
        usual *= kin.conserved[pools % units]
        return pools, usual, self.price - usual[pool]


class _LowestFirst:
    """Each node's negative entries of a table, the lowest first."""

    def __init__(self, table: csr_array) -> None:
        entries = table.tocoo()
        low = entries.data < 0
        node, value = entries.row[low], entries.data[low]
        self.values, rank = np.unique(value, return_inverse=True)
        key = node.astype(np.int64) * len(self.values) + rank
        order = np.argsort(key)
        self.key, self.equipment = key[order], entries.col[low][order]
        self.starts = np.searchsorted(node[order], np.arange(table.shape[0]))

    def count(self, node: Ints, below: Floats) -> Ints:
        key = node.astype(np.int64) * len(self.values) + np.searchsorted(self.values, below)
        return np.searchsorted(self.key, key) - self.starts[node]

    def after(self, node: Ints, count: Ints) -> Floats:
        """The lowest of each node's entries beyond its first `count`, or 0."""
        key = np.append(self.key, -1)[self.starts[node] + count]
        owner, rank = np.divmod(key, max(len(self.values), 1))
        return np.where(owner == node, np.append(self.values, 0)[rank], 0.0)

    def heads(self, node: Ints, count: Ints) -> tuple[Ints, Ints]:
        """For the first `count` entries of each node, its place in `node`, and their types."""
        owner = np.repeat(np.arange(len(node)), count)
        shift = self.starts[node] - (np.cumsum(count) - count)
        return owner, self.equipment[np.arange(len(owner)) + shift[owner]]


class Unlisted:
    """The reduced costs of the catalogue's switches beyond `switches`, at prices with no rule's."""

    def __init__(
        self,
        catalogue: Catalogue,
        switches: Switches,
        cost: BurdenCost,
        prices: Prices,
        cells: Ints,
    ) -> None:
        """`prices` are for `cells`."""
        network, row = catalogue.rulebook.network, catalogue.row
        self.catalogue, self.listed = catalogue, catalogue.keys(switches)
        self.map = PriceMap(network, cells, prices.cell)
        self.origin, self.destination = network.origin[row], network.destination[row]
        table = self.table = self.map.deviations()
        self.arriving, self.leaving = _LowestFirst(table), _LowestFirst(-table)

        marginal = cost.marginal(prices.row).reshape(-1, switches.schedulers)
        each = dict(zip(cost.burden_kinds, marginal, strict=True))
        owner, every = network.node_scheduler[self.origin], np.arange(len(row))
        self.per_cost = each.pop(COST)[owner] if COST in each else None
        self.base = sum(each.values(), np.zeros(switches.schedulers))[owner]
        self.base -= self._spread(every, network.equipment[row])
        self.plain = self.base.copy()
        """Per group, no switch to a type with no deviation has a lower reduced cost."""
        if self.per_cost is not None:
            low, high = (each / (catalogue.cost_unit or 1.0) for each in cost_range(network, row))
            self.plain += np.minimum(self.per_cost * low, self.per_cost * high)
        prices = Prices(self.map.at(switches.cells), prices.row)
        self.unchanged = fixed_part(switches, cost, prices)
        self.best = np.zeros(len(row))
        """Per group, the least of 0 and the reduced costs of its listed switches."""
        reduced = reduced_costs(switches, cost, prices)
        np.minimum.at(self.best, switches.group[reduced < 0], reduced[reduced < 0])

    def cheapest(
        self, margin: float, most: int, rng: np.random.Generator, effort: float = EFFORT
    ) -> tuple[Ints, float]:
        """The keys of each group's `most` cheapest, of those below its best plus `margin`.

        Also returns a bound on the priced value of any plan, which a Lagrangian bound needs.
        """
        catalogue, below = self.catalogue, self.best + margin
        (wide,) = np.nonzero(catalogue.wide)
        arriving, leaving = self._depths(wide, below, effort)
        unseen = self.arriving.after(self.destination[wide], arriving)
        unseen += self.leaving.after(self.origin[wide], leaving)
        least, found = self.best.copy(), [self.listed[:0]]
        least[wide] = np.minimum(least[wide], self.plain[wide] + unseen)
        for group, equipment in self._promising(wide, arriving, leaving, rng):
            reduced = self.base[group] + self._spread(group, equipment)
            if self.per_cost is not None:
                reduced += self.per_cost[group] * catalogue.costs(group, equipment)
            (low,) = np.nonzero(reduced < below[group])
            low = low[catalogue.allows(group[low], equipment[low])]
            key, first = np.unique(group[low] * catalogue.types + equipment[low], return_index=True)
            new = np.searchsorted(self.listed, key) == np.searchsorted(self.listed, key, "right")
            key, reduced = key[new], reduced[low[first[new]]]
            group = key // catalogue.types
            np.minimum.at(least, group, reduced)
            order = np.lexsort((reduced + JITTER * rng.random(len(key)), group))
            found.append(key[order[np.arange(len(key)) - np.searchsorted(group, group) < most]])
        return np.sort(np.concatenate(found)), self.unchanged + float(
            catalogue.groups.count @ least
        )

    def least_value(self) -> float:
        return self.cheapest(0.0, 0, np.random.default_rng(0), np.inf)[1]

    def _depths(self, wide: Ints, below: Floats, effort: float) -> tuple[Ints, Ints]:
        """How far down each end's types to look, for every switch below `below` and `plain`.

        Where that is more than `effort` per group in all, the longest lists are cut short.
        """
        origin, destination = self.origin[wide], self.destination[wide]
        needed = np.minimum(below - self.plain - NOISE, 0)[wide]
        arriving = np.array([self.arriving.count(destination, s * needed) for s in SPLITS])
        leaving = np.array([self.leaving.count(origin, (1 - s) * needed) for s in SPLITS])
        split = (arriving + leaving).argmin(axis=0), np.arange(len(wide))
        depth = np.array([arriving[split], leaving[split]])
        while depth.sum() > effort * len(wide) + BATCH:
            depth = np.minimum(depth, depth.max() // 2)
        return depth[0], depth[1]

    def _promising(
        self, wide: Ints, arriving: Ints, leaving: Ints, rng: np.random.Generator
    ) -> Iterator[tuple[Ints, Ints]]:
        """Batches of groups, each beside a type to try."""
        origin, destination = self.origin[wide], self.destination[wide]
        probes = PROBES * (self.plain < self.best - JITTER)[wide]
        ends = np.cumsum(arriving + leaving + probes)
        cuts = np.searchsorted(ends, np.arange(BATCH, ends[-1:].sum(), BATCH))
        for part in np.split(np.arange(len(wide)), cuts):
            probed = np.repeat(np.arange(len(part)), probes[part])
            owners, types = zip(
                self.arriving.heads(destination[part], arriving[part]),
                self.leaving.heads(origin[part], leaving[part]),
                (probed, rng.integers(self.catalogue.types, size=len(probed))),
                strict=True,
            )
            yield wide[part][np.concatenate(owners)], np.concatenate(types)

    def _spread(self, group: Ints, equipment: Ints) -> Floats:
        """A type's deviation at the group's destination, less that at its origin."""
        if not len(group):
            return np.zeros(0)
        ends = self.destination[group], self.origin[group]
        return self.table[ends[0], equipment] - self.table[ends[1], equipment]
