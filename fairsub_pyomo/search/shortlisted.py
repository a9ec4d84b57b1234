"""A search among the switches that prices called for, under bounds for all of them."""

from dataclasses import replace

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.pricing.bound import Certificate
from fairsub_pyomo.pricing.generation import SwitchGenerator
from fairsub_pyomo.search.favouring import Favouring
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.method import Method

GOOD_LIST = 0.025
"""A list holds a good plan long before it proves one: once it lacks this share of its bound."""


def choose_switches(generator: SwitchGenerator, goal: Goal, then: Measure, start: Choice) -> Ints:
    """The keys of the switches to search among. `goal` is Stage 1, and `then` is Stage 2's.

    `start` is a plan on the generator's first list.
    """
    plans = map(generator.pricer.switches.standing, (Choice.empty(), start))
    reached = goal.value(min(plans, key=goal.rank))
    generator.bound(goal, reached, then, 2 * GOOD_LIST)
    if (base := generator.pricer.base) is None or generator.stopped():
        return generator.keys
    if not generator.pricer.held_back:
        goal = replace(base.goal, objective=then)
        generator.bound(goal, reached, loss=GOOD_LIST)
    return generator.shortlist(goal)


class Shortlisted(Method):
    """What `inner` proves holds only for the switches that it has."""

    def __init__(self, inner: Method, generator: SwitchGenerator) -> None:
        super().__init__(inner.switches, inner.control)
        self.inner, self.generator = inner, generator

    def minimise(self, incumbent: Incumbent, then: Measure | None = None) -> None:
        """A plan comes first, since a bound for a new goal may take as long."""
        incumbent.prove(self.generator.known(incumbent.goal).bound)
        if not incumbent.done:
            self.search_within(self.inner, incumbent, then, persist=False)
        if not incumbent.done and not self.control.stopped():
            goal, value = incumbent.goal, incumbent.value
            enough = value * (1 - incumbent.gap)
            incumbent.prove(self.generator.bound(goal, value, then, enough=enough).bound)
        if not incumbent.done and incumbent.persist and not self.control.stopped():
            self.search_within(self.inner, incumbent, then)

    def favour(self, found: Incumbent, favouring: Favouring) -> Choice:
        return self.inner.favour(found, favouring)

    def certificate(self, goal: Goal) -> Certificate | None:
        return self.generator.proofs.get(goal)
