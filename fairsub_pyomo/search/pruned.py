"""Methods that solve on the ranker's choices, while prices bound the full problem."""

import math
from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.goal import Measure
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.search.favouring import Favouring
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.method import Method, WholeModel
from fairsub_pyomo.search.reduced_cost_fixing import close_gap


class SafelyPruned(Method):
    """`grouped` or `per-move` on the kept switches and those that pricing brings back.

    `priced` needs no such wrapper, since pricing is how it works anyway.
    """

    def __init__(self, inner: WholeModel, seed: int, gap: float) -> None:
        super().__init__(inner.switches, inner.control)
        self.inner = inner
        self.pricer: Pricer = Pricer(inner.switches, seed, gap, inner.control.stopped)

    def minimise(self, incumbent: Incumbent, then: Measure | None = None) -> None:
        proof = self.pricer.bound(incumbent.goal, incumbent.value)
        incumbent.prove(proof.bound)
        if not incumbent.done:
            bound = self.inner.solve_on(incumbent, self._offered())
            pruned = proof.regrets(self.switches)[~self.switches.offered]
            incumbent.prove(min(bound, proof.bound + pruned.min(initial=math.inf)))
        close_gap(self.control, incumbent, proof, self.inner.solve_on, math.inf)

    def _offered(self) -> Ints:
        return np.nonzero(self.switches.offered)[0]


class HardPruned(Method):
    """The paper's pruning: `inner` knows only the switches in `kept`, and none comes back."""

    def __init__(self, switches: Switches, kept: Ints, inner: Method, seed: int, gap: float):
        super().__init__(switches, inner.control)
        every = replace(switches, offered=np.ones(len(switches), bool))
        self.kept, self.inner = kept, inner
        self.pricer: Pricer = Pricer(every, seed, gap, inner.control.stopped)

    def minimise(self, incumbent: Incumbent, then: Measure | None = None) -> None:
        proof = self.pricer.bound(incumbent.goal, incumbent.value)
        incumbent.prove(proof.bound)
        within = self._within(incumbent)
        if not len(self.kept):
            within.prove(within.value)
        if not within.done:
            self.inner.minimise(within, then)
        incumbent.offer(Choice(self.kept[within.choice.index], within.choice.amount))
        # The inner bound holds for the full problem too, but for plans that use a pruned switch.
        pruned = np.delete(proof.regrets(self.switches), self.kept)
        incumbent.prove(min(within.bound, proof.bound + pruned.min(initial=math.inf)))

    def favour(self, found: Incumbent, favouring: Favouring) -> Choice:
        within = self.inner.favour(self._within(found), favouring.among(self.kept))
        return Choice(self.kept[within.index], within.amount)

    def _within(self, incumbent: Incumbent) -> Incumbent:
        index = incumbent.choice.index
        assert np.isin(index, self.kept).all(), "other steps use only the switches that are offered"
        choice = Choice(np.searchsorted(self.kept, index), incumbent.choice.amount)
        return replace(incumbent, title="", switches=self.inner.switches, choice=choice)
