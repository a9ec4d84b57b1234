"""What the stages need from a method."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.pricing.bound import Certificate
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.favouring import Favouring
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.mip import solve_subset

INNER_GAP = 0.4
"""The share of the gap for a search that lacks some switches. Those may be worth the rest."""


class Method(ABC):
    pricer: Pricer | None = None
    """The relaxations behind its bounds, if it has any."""

    def __init__(self, switches: Switches, control: Control) -> None:
        self.switches, self.control = switches, control

    @abstractmethod
    def minimise(self, incumbent: Incumbent, then: Measure | None = None) -> None:
        """Improve the plan and the bound until they are within the gap, or it is time to stop.

        In Stage 1, `then` is what Stage 2 will minimise. It may decide among equal plans.
        """

    def favour(self, found: Incumbent, favouring: Favouring) -> Choice:
        """The plan that schedulers would take best, among those as good as `found`."""
        return favouring.best(found, self.pricer)

    def certificate(self, goal: Goal) -> Certificate | None:
        """The prices behind a goal's bound, if it has been priced."""
        if self.pricer is None or (known := self.pricer.known(goal)) is None:
            return None
        return replace(known, cells=self.pricer.switches.cells)

    def search_within(
        self, inner: "Method", incumbent: Incumbent, then: Measure | None, persist: bool = True
    ) -> None:
        """Let a method that lacks some switches improve the plan. Its bounds are of no use."""
        gap = INNER_GAP * incumbent.gap
        within = replace(incumbent, title="", gap=gap, target=incumbent.enough)
        within.persist &= persist
        inner.minimise(within, then)
        incumbent.offer(within.choice)


class WholeModel(Method):
    """The `grouped` method: every switch goes to the solver."""

    def minimise(self, incumbent: Incumbent, then: Measure | None = None) -> None:
        incumbent.prove(self.solve_on(incumbent, np.arange(len(self.switches))))

    def solve_on(self, incumbent: Incumbent, free: Ints) -> float:
        """Solve with only these switches. Returns a bound for the plans that use no other."""
        return solve_subset(self.control, incumbent, free)
