"""Bounds for all of a catalogue's switches, from a list that grows as prices call for them."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.catalogue import Catalogue
from fairsub_pyomo.candidates.choice import distinct
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.core.rows import Rows
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.pricing.bound import Certificate, Prices
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.unlisted import PriceMap, Unlisted

log = logging.getLogger(__name__)

ROUNDS = 50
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
ROUGH, SHARE = 0.02, 0.2
"""The tolerance of the first relaxation. Later ones get this share of what the list lacks."""
FAR, BOX = 0.05, 0.3
"""While the list lacks the first share of its bound, prices may stray this far from the best."""
STEPS = (0.4, 0.15)
"""Shares of the way from the best prices to the latest, tried until one proves more."""


class SwitchGenerator:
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

    def bound(
        self,
        goal: Goal,
        reached: float,
        then: Measure | None = None,
        loss: float = 0.0,
        enough: float = np.inf,
    ) -> Certificate:
        """As `Pricer.bound`, for the whole catalogue.

        It ends early at a bound of `enough`, or once the list lacks less than the share `loss`.
        """
        if goal in self.settled:
            return self.proofs[goal]
        if not self.proofs and not self.stopped():
            fewest = Goal(self.pricer.changes)
            self._grow(self._price(self._plain_start(fewest), fewest, FIRST)[1])
        lacking = FAR if goal in self.proofs else 1.0
        for left in reversed(range(ROUNDS)):
            self.pricer.tolerance = max(self.tolerance, min(SHARE * lacking, ROUGH))
            exact = self.pricer.tolerance == self.tolerance
            found = {goal: self.pricer.bound(goal, reached, then)}
            if (base := self.pricer.base) and not (goal.objective or self.pricer.held_back):
                found[base.goal] = base.certificate
            lacks, wanted = zip(*(self._learn(*each) for each in found.items()), strict=True)
            lacking = max(lacks)
            if lacking < loss or goal.round_up(self.proofs[goal].bound) >= enough:
                return self.proofs[goal]
            full = len(self.keys) > PER_GROUP * len(self.catalogue.row)
            if self.stopped() or full or not left or (exact and lacking <= LOSS * self.tolerance):
                break
            self._grow(np.concatenate(wanted), goal)
        if not self.stopped():
            self.settled.update(found)
        return self.proofs[goal]

    def known(self, goal: Goal) -> Certificate:
        """The best bound so far, which at first is that of plain prices."""
        if goal not in self.proofs:
            self._keep(goal, self._price(self._plain_start(goal), goal, 0)[0])
        return self.proofs[goal]

    def _learn(self, goal: Goal, listed: Certificate) -> tuple[float, Ints]:
        """The share of the list's bound that is not proven for all, and the keys called for.

        Each round's prices overlook other switches, so a mixture with the best so far proves more.
        """
        switches, prices = self.pricer.switches, listed.prices
        listed = replace(listed, cells=switches.cells)
        floor = not (goal.objective or prices.row.any())
        if floor and np.array_equal(prices.cell, listed.scale * switches.sign):
            self._keep(goal, listed)  # No switch alters the floor.
            return 0.0, self.keys[:0]
        centre, trusted = self._centre(goal, listed), prices
        if goal not in self.proofs:
            self._keep(goal, self._price(replace(listed, prices=centre), goal, 0)[0])
        if goal.objective and _share_lost(listed, self.proofs[goal], goal) > FAR:
            near = np.clip(prices.cell, centre.cell - BOX, centre.cell + BOX)
            trusted = replace(prices, cell=near)
        latest, keys = self._price(replace(listed, prices=trusted), goal, MARGIN)
        self._keep(goal, latest)
        for share in STEPS:
            if (
                _share_lost(listed, self.proofs[goal], goal) <= self.tolerance / 10
                or self.stopped()
            ):
                break
            mixed = self._price(replace(listed, prices=centre.toward(trusted, share)), goal, 0)[0]
            if self._keep(goal, mixed) or mixed.bound <= latest.bound:
                break
        log.debug(
            "%d listed: %.2f, %.2f in all", len(self.keys), listed.bound, self.proofs[goal].bound
        )
        return _share_lost(listed, self.proofs[goal], goal), keys

    def _keep(self, goal: Goal, proof: Certificate) -> bool:
        """Returns whether the proof is the goal's best so far."""
        self.proofs[goal] = max(self.proofs.get(goal, proof), proof, key=lambda each: each.bound)
        return self.proofs[goal] is proof

    def _centre(self, goal: Goal, latest: Certificate) -> Prices:
        """The best prices so far for the list's cells, or else plain ones."""
        best = self.proofs.get(goal)
        if best is None or best.cells is None:
            return self._plain(latest)
        switches = self.pricer.switches
        cell = self._map(best.cells, best.prices.cell).at(switches.cells)
        return Prices(cell, latest.cost.project(best.prices.row))

    def shortlist(self, goal: Goal) -> Ints:
        """The keys of the list, and of further switches that a rounded plan for `goal` may need."""
        if goal not in self.proofs or self.stopped():
            return self.keys
        near = self._unlisted(self.proofs[goal]).cheapest(*CHOICE, self.rng)[0]
        return distinct(self.keys, near)

    def warm(self, pricer: Pricer) -> None:
        """Start a pricer where this one is. It must have all of these switches."""
        if base := self.pricer.base:
            pricer.base = self._moved(base, pricer)

    def _grow(self, keys: Ints, goal: Goal | None = None) -> None:
        """Add switches. Each relaxation goes on from its best prices for all, and not its own.

        A short list forces extreme prices, which stay optimal for a longer one but for no more.
        PDHG ends near where it starts, so this leads it to the mildest that are optimal.
        """
        old = self.pricer
        self.keys = distinct(self.keys, keys)
        switches = self.catalogue.build(self.keys, with_rows=False) if len(keys) else old.switches
        new = Pricer(switches, self.seed, old.gap, self.stopped)
        self.warm(new)
        moved = new.base
        if goal and goal.objective:
            new.held_back = old.held_back
            new.direction = self._map(old.switches.cells, old.direction).at(switches.cells)
            moved = new.relaxations[goal] = self._moved(old.relaxations[goal], new)
        self.pricer = new
        if moved:
            work = moved.work
            cell = self._centre(moved.goal, replace(moved.certificate, prices=work.prices)).cell
            work.prices = replace(work.prices, cell=np.clip(cell, -work.penalty, work.penalty))

    def _moved(self, old: Relaxation, pricer: Pricer) -> Relaxation:
        new, keys = pricer.new(old.goal), self.catalogue.keys
        cell = self._map(old.switches.cells, old.work.prices.cell).at(new.switches.cells)
        new.work.penalty, new.work.prices = old.work.penalty, Prices(cell, old.work.prices.row)
        new.set_limit_penalty(old.limit_penalty)
        index = np.searchsorted(keys(new.switches), keys(old.switches)[old.work.index])
        new.work.set_amounts(index, old.work.amount.copy())
        return new

    def _map(self, cells: Ints, price: Floats) -> PriceMap:
        return PriceMap(self.catalogue.rulebook.network, cells, price)

    def _unlisted(self, proof: Certificate) -> Unlisted:
        assert proof.cells is not None
        return Unlisted(self.catalogue, self.pricer.switches, proof.cost, proof.prices, proof.cells)

    def _price(self, listed: Certificate, goal: Goal, margin: float) -> tuple[Certificate, Ints]:
        """What the list's prices prove for all switches, and the keys that they call for."""
        if goal.seeks_imbalance:  # A unit of imbalance costs `scale`, which no price may exceed.
            cell = np.clip(listed.prices.cell, -listed.scale, listed.scale)
            listed = replace(listed, prices=replace(listed.prices, cell=cell))
        keys, total = self._unlisted(listed).cheapest(margin, PER_ROUND, self.rng)
        held = np.abs(listed.prices.cell).max(initial=0) * goal.imbalance
        return replace(listed, bound=float(total - held) / listed.scale), keys

    def _plain_start(self, goal: Goal) -> Certificate:
        start = self.pricer.new(goal).certificate
        return replace(start, prices=self._plain(start), cells=self.pricer.switches.cells)

    def _plain(self, proof: Certificate) -> Prices:
        """Prices that say no more than that a change mends only so much."""
        switches, row = self.pricer.switches, proof.cost.even_prices()
        change = max(min(proof.cost.marginal(row), default=0), 0)
        lean = (np.sign(switches.net) - switches.sign) * change / max(switches.largest_gain, 1)
        return Prices(np.abs(proof.prices.cell).max(initial=0) * switches.sign + lean, row)


def _share_lost(listed: Certificate, full: Certificate, goal: Goal) -> float:
    if goal.round_up(full.bound) >= goal.round_up(listed.bound):
        return 0.0
    return (listed.bound - full.bound) / max(abs(listed.bound), 1)
