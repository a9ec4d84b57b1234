"""Bounds for all of a catalogue's switches, from a list that grows as prices call for them."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.catalogue import Catalogue
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.core.rows import Rows
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.pricing.bound import Certificate, Prices
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.unlisted import PriceMap, Unlisted

log = logging.getLogger(__name__)

ROUNDS = 40
PER_ROUND = 2
"""The most switches that a group gains in a round."""
PER_GROUP = 12
"""The list stops growing at this many switches per group."""
FIRST = 0.6
"""The first list has switches this near to gaining at plain prices: those that mend one end."""
LOSS = 2.0
"""The list is long enough once what it lacks costs the bound this many times the tolerance."""
MARGIN = 0.02
"""Switches this near to gaining join too, since the next prices would call for them."""
CHOICE = 0.3, 2
"""For rounding, each group gets this many more of the switches that are this near to gaining."""
ROUGH = 0.02
"""The tolerance of the first relaxation. Later ones are a share of what the list still lacks."""
SHARE = 0.2
AFRESH = 0.02
"""While the list lacks this share of its bound, each round starts from plain prices."""
SHRINKS = (0.002, 0.006, 0.02, 0.06, 0.2, 0.5, 1.0)
"""Shares of the way to plain prices at which to try the bound, until one is no better."""


class Generator:
    """Its bounds leave out the rows of rules, since a switch that is not built is in none."""

    def __init__(
        self,
        catalogue: Catalogue,
        first: Switches,
        seed: int,
        gap: float,
        stopped: Callable[[], bool],
    ) -> None:
        self.catalogue, self.seed, self.stopped = catalogue, seed, stopped
        self.keys = catalogue.keys(first)
        self.pricer = Pricer(replace(first, rows=Rows.none(len(first))), seed, gap, stopped)
        self.rng, self.tolerance = self.pricer.rng, self.pricer.tolerance
        self.proofs: dict[Goal, Certificate] = {}
        self.settled: set[Goal] = set()

    def bound(self, goal: Goal, reached: float, then: Measure | None = None) -> Certificate:
        """As `Pricer.bound`, for the whole catalogue."""
        if goal in self.settled:
            return self.proofs[goal]
        if not self.proofs:
            start = self.pricer.new(Goal(self.pricer.changes)).certificate
            start = replace(start, prices=self._plain(start), cells=self.pricer.switches.cells)
            self._grow(self._price(start, goal, FIRST)[1])
        lacking = ROUGH / SHARE
        for left in reversed(range(ROUNDS)):
            self.pricer.tolerance = max(self.tolerance, min(SHARE * lacking, ROUGH))
            exact = self.pricer.tolerance == self.tolerance
            found = {goal: self.pricer.bound(goal, reached, then)}
            if goal.objective is None and (base := self.pricer.base):
                found[base.goal] = base.certificate
            found = {g: replace(c, cells=self.pricer.switches.cells) for g, c in found.items()}
            lacking, wanted = 0.0, self.keys[:0]
            for each, listed in found.items():
                full, keys = self._price(listed, each, MARGIN)
                if (lost := _share_lost(listed, full, each)) > LOSS * self.tolerance:
                    lacking, wanted = max(lacking, lost), np.union1d(wanted, keys)
                log.debug("%d listed: %.2f, %.2f in all", len(self.keys), listed.bound, full.bound)
                self._keep(each, full)
            full_list = len(self.keys) > PER_GROUP * len(self.catalogue.row)
            if self.stopped() or full_list or not left or (exact and not len(wanted)):
                break
            self._grow(wanted, goal)
            if lacking > AFRESH:
                for relaxation in (self.pricer.base, *self.pricer.relaxations.values()):
                    self._forget_prices(relaxation)
        for each, listed in found.items():
            self._shrink(listed, each)
            if not self.stopped():
                self.settled.add(each)
        return self.proofs[goal]

    def shortlist(self, goal: Goal) -> Ints:
        """The keys of the list, and of further switches that a rounded plan for `goal` may need."""
        if goal not in self.proofs or self.stopped():
            return self.keys
        near = self._unlisted(self.proofs[goal]).cheapest(*CHOICE, self.rng)[0]
        return np.union1d(self.keys, near)

    def warm(self, pricer: Pricer) -> None:
        """Start a pricer where this one is. It must have all of these switches."""
        if base := self.pricer.base:
            pricer.base = self._moved(base, pricer)

    def _grow(self, keys: Ints, goal: Goal | None = None) -> None:
        old = self.pricer
        self.keys = np.union1d(self.keys, keys)
        switches = self.catalogue.build(self.keys, with_rows=False) if len(keys) else old.switches
        new = Pricer(switches, self.seed, old.gap, self.stopped)
        self.warm(new)
        if goal and goal.objective:
            new.held_back = old.held_back
            new.direction = self._map(old.switches, old.direction).at(switches.cells)
            new.relaxations[goal] = self._moved(old.relaxations[goal], new)
        self.pricer = new

    def _forget_prices(self, relaxation: Relaxation | None) -> None:
        """A short list forces extreme prices, which stay optimal for a longer one but for no more.

        PDHG ends near where it starts, so plain prices lead it to the mildest that are optimal.
        """
        if relaxation:
            work = relaxation.work
            cell = self._plain(replace(relaxation.certificate, prices=work.prices)).cell
            work.prices = replace(work.prices, cell=cell)

    def _moved(self, old: Relaxation, pricer: Pricer) -> Relaxation:
        new, keys = pricer.new(old.goal), self.catalogue.keys
        cell = self._map(old.switches, old.work.prices.cell).at(new.switches.cells)
        new.work.penalty, new.work.prices = old.work.penalty, Prices(cell, old.work.prices.row)
        new.set_limit_penalty(old.limit_penalty)
        index = np.searchsorted(keys(new.switches), keys(old.switches)[old.work.index])
        new.work.set_amounts(index, old.work.amount.copy())
        return new

    def _map(self, switches: Switches, price: Floats) -> PriceMap:
        return PriceMap(self.catalogue.rulebook.network, switches.cells, price)

    def _unlisted(self, proof: Certificate) -> Unlisted:
        assert proof.cells is not None
        return Unlisted(self.catalogue, self.pricer.switches, proof.cost, proof.prices, proof.cells)

    def _price(self, listed: Certificate, goal: Goal, margin: float) -> tuple[Certificate, Ints]:
        """What the list's prices prove for all switches, and the keys that they call for."""
        unlisted = self._unlisted(listed)
        keys, total = unlisted.cheapest(margin, PER_ROUND, self.rng)
        held = np.abs(listed.prices.cell).max(initial=0) * goal.imbalance
        return replace(listed, bound=float(total - held) / listed.scale), keys

    def _plain(self, proof: Certificate) -> Prices:
        """Prices that say no more than that a change mends only so much."""
        switches, row = self.pricer.switches, proof.cost.even_prices()
        change = max(min(proof.cost.marginal(row), default=0), 0)
        lean = (np.sign(switches.net) - switches.sign) * change / max(switches.largest_gain, 1)
        return Prices(np.abs(proof.prices.cell).max(initial=0) * switches.sign + lean, row)

    def _shrink(self, listed: Certificate, goal: Goal) -> None:
        """A few gains that the list lacks cost less to avoid, by plainer prices, than to count."""
        plain, best = self._plain(listed), -np.inf
        for share in SHRINKS[-1:] if self.stopped() else SHRINKS:
            if _share_lost(listed, self.proofs[goal], goal) <= self.tolerance / 10:
                return
            full = self._price(replace(listed, prices=listed.prices.toward(plain, share)), goal, 0)
            self._keep(goal, full[0])
            if full[0].bound <= best:
                return
            best = full[0].bound

    def _keep(self, goal: Goal, proof: Certificate) -> None:
        self.proofs[goal] = max(self.proofs.get(goal, proof), proof, key=lambda each: each.bound)


def _share_lost(listed: Certificate, full: Certificate, goal: Goal) -> float:
    if goal.round_up(full.bound) >= goal.round_up(listed.bound):
        return 0.0
    return (listed.bound - full.bound) / max(abs(listed.bound), 1)
