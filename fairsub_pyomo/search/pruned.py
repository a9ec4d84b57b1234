"""Methods that solve on the ranker's choices, while prices bound the full problem."""

import math
from dataclasses import replace

import numpy as np

from fairsub_pyomo.models.goal import Measure
from fairsub_pyomo.network import Ints
from fairsub_pyomo.pricing.choice import Choice
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.switches import Switches
from fairsub_pyomo.search.closing import close_gap
from fairsub_pyomo.search.method import Method, WholeModel
from fairsub_pyomo.search.progress import Progress


class SafelyPruned(Method):
    """`grouped` or `per-move` on the kept switches and those that pricing brings back.

    `priced` needs no such wrapper, since pricing is how it works anyway.
    """

    def __init__(self, inner: WholeModel, seed: int, gap: float) -> None:
        super().__init__(inner.switches, inner.control)
        self.inner = inner
        self.pricer = Pricer(inner.switches, seed, gap, inner.control.stopped)

    def minimise(self, progress: Progress, then: Measure | None = None) -> None:
        proof = self.pricer.bound(progress.goal, progress.standing.imbalance)
        progress.prove(proof.bound)
        if not progress.done:
            bound = self.inner.solve_on(progress, self._offered())
            pruned = proof.regrets(self.switches)[~self.switches.offered]
            progress.prove(min(bound, proof.bound + pruned.min(initial=math.inf)))
        close_gap(self.control, progress, proof, self.inner.solve_on, math.inf)

    def favour(self, progress: Progress, found: Progress) -> None:
        self.inner.solve_on(progress, self._offered())

    def _offered(self) -> Ints:
        return np.nonzero(self.switches.offered)[0]


class HardPruned(Method):
    """The paper's pruning: `inner` knows only the switches in `kept`, and none comes back."""

    def __init__(self, switches: Switches, kept: Ints, inner: Method, seed: int, gap: float):
        every = replace(switches, offered=np.ones(len(switches), bool))
        super().__init__(every, inner.control)
        self.kept, self.inner = kept, inner
        self.pricer = Pricer(every, seed, gap, inner.control.stopped)

    def minimise(self, progress: Progress, then: Measure | None = None) -> None:
        proof = self.pricer.bound(progress.goal, progress.standing.imbalance)
        progress.prove(proof.bound)
        within = self._within(progress)
        if not len(self.kept):
            within.prove(within.value)
        if not within.done:
            self.inner.minimise(within, then)
        progress.offer(Choice(self.kept[within.choice.index], within.choice.amount))
        # The inner bound holds for the full problem too, but for plans that use a pruned switch.
        pruned = np.delete(proof.regrets(self.switches), self.kept)
        progress.prove(min(within.bound, proof.bound + pruned.min(initial=math.inf)))

    def favour(self, progress: Progress, found: Progress) -> None:
        within = self._within(progress)
        self.inner.favour(within, self._within(found))
        progress.offer(Choice(self.kept[within.choice.index], within.choice.amount))

    def _within(self, progress: Progress) -> Progress:
        choice = Choice(np.searchsorted(self.kept, progress.choice.index), progress.choice.amount)
        return replace(progress, title="", switches=self.inner.switches, choice=choice)
