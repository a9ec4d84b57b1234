"""Among the plans that are as good as one in hand, the one that schedulers would take best."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.models.goal import Goal, Limit
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.reluctance import RELUCTANCE, LeastReluctance
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.dive import dive
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.local_search import NODES, REACH, sweep
from fairsub_pyomo.search.measures import Measures
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.neighbourhood import neighbourhood
from fairsub_pyomo.search.redive import cross

log = logging.getLogger(__name__)

FEW = 600
"""The most switches that go to the solver all at once."""
LEAN = 0.3
"""How far the prices of the fewest changes count in choosing them. A fair goal's often tie."""
CROSSED = 1500
"""The solver is slow to combine a dive with a plan of more switches, so it gets a second dive."""
FRICTION = 0.02
NEGLIGIBLE = 0.002
"""No dive is made for so small a share of the reluctance."""


@dataclass(frozen=True)
class Effort:
    per_used: int
    """The most switches considered for each one in the plan. Dearer ones hardly ever fit."""
    firmness: float
    """What a change costs at first in the relaxation. More is quicker, but gains less."""
    turns: int
    """The most neighbourhoods that are searched at the end."""
    enough: float
    """None is searched once the plan has this share of what the relaxation gains."""


FOR_HABITS = Effort(per_used=10, firmness=16.0, turns=1, enough=0.6)
FOR_ANSWERS = Effort(per_used=25, firmness=4.0, turns=2, enough=0.85)
"""A refusal costs a round of re-planning, and so is worth about twice the time."""


@dataclass(frozen=True, eq=False)
class Favouring:
    control: Control
    measures: Measures
    seed: int
    gap: float
    effort: Effort
    reluctance: Callable[[Ints], Floats]
    """Of these switches. It takes a while, so only those that may serve are asked for."""

    def among(self, kept: Ints) -> "Favouring":
        """For a search that has only these switches."""
        return replace(self, reluctance=lambda index: self.reluctance(kept[index]))

    def best(self, found: Incumbent, pricer: Pricer | None) -> Choice:
        """A plan that is no worse than `found` in any measure. Pruned switches may join it."""
        near: Ints = np.arange(len(found.switches))
        if len(near) > FEW:
            root, base = self._relaxations(found, pricer)
            near, regret = _nearest(found, root, base, self.effort.per_used)
        if self.control.stopped():
            return found.choice
        incumbent = self._narrow(found, near)
        if len(near) <= FEW:
            solve_subset(self.control, incumbent, np.arange(len(near)), nodes=NODES)
        elif found.goal.miles is None:
            given = incumbent.switches, incumbent.goal, incumbent.standing
            self._dive(incumbent, LeastReluctance(*given, root, near, self.effort.firmness))
        else:
            sweep(self.control, incumbent, regret, root.work.rng)
        index = near[incumbent.choice.index]
        found.switches.offered[index] = True
        return Choice(index, incumbent.choice.amount)

    def _relaxations(
        self, found: Incumbent, pricer: Pricer | None
    ) -> tuple[Relaxation, Relaxation | None]:
        """That of the plan's goal, and if it is at hand, that of the fewest changes."""
        goal = found.goal
        pricer = pricer or Pricer(found.switches, self.seed, self.gap, self.control.stopped)
        if goal not in pricer.relaxations:
            if goal.miles is None and goal.imbalance > found.switches.floor:
                pricer.bound(Goal(limits=self.measures.caps), found.standing.imbalance)
            pricer.relax(goal)
        return pricer.relaxations[goal], pricer.base

    def _narrow(self, found: Incumbent, near: Ints) -> Incumbent:
        """The plan on these switches alone, with the goal of the least reluctance."""
        measures, standing = self.measures, found.standing
        held = dict.fromkeys([found.objective, measures.changes, measures.total, measures.largest])
        levels = {limit.measure: limit.most for limit in found.goal.limits}
        levels |= {measure: measure.value(standing) for measure in held}
        goal = replace(
            found.goal,
            objective=replace(measures.changes, burden_in=RELUCTANCE, grain=0.0),
            limits=tuple(Limit(*each) for each in levels.items()),
        )
        if goal.miles is None:
            goal = replace(goal, imbalance=standing.imbalance)
        else:
            goal = replace(goal, miles=standing.miles)
        switches = found.switches.subset(near)
        switches.burdens[RELUCTANCE], switches.offered[:] = self.reluctance(near), True
        choice = Choice(np.searchsorted(near, found.choice.index), found.choice.amount)
        return Incumbent("", switches, goal, choice)

    def _dive(self, incumbent: Incumbent, relaxed: LeastReluctance) -> None:
        """A dive often ends a change or two over a limit, so the solver takes what fits of it."""
        control, work, start = self.control, relaxed.work, incumbent.value
        relaxed.solve(control.stopped)
        incumbent.target = start - self.effort.enough * (start - relaxed.value)
        if start - relaxed.value <= NEGLIGIBLE * start or control.stopped():
            return
        attempt = replace(incumbent, choice=dive(work, control.stopped, to_the_end=True).choice)
        if len(incumbent.choice.index) > CROSSED and not (attempt.valid or control.stopped()):
            relaxed.stiffen(control.stopped)
            attempt.offer(dive(work, control.stopped, to_the_end=True, shaken=True).choice)
        if not (attempt.valid and incumbent.offer(attempt.choice)):
            cross(control, incumbent, attempt.choice)
        for _ in range(self.effort.turns):
            if not (incumbent.done or control.stopped()):
                free = neighbourhood(work, incumbent.choice, FRICTION, FEW)
                solve_subset(control, incumbent, free, nodes=1, reach=REACH)
        log.debug("reluctance %.2f, from %.2f toward %.2f", incumbent.value, start, relaxed.value)


def _nearest(
    found: Incumbent, root: Relaxation, base: Relaxation | None, per_used: int
) -> tuple[Ints, Floats]:
    """The switches that a plan as good as `found` is likeliest to use, and their regrets."""
    switches, plan, proof = found.switches, found.choice, root.certificate
    regret = proof.regrets(switches)
    regret[plan.index] = 0
    (near,) = np.nonzero(regret <= max(found.value - proof.bound, 0) + 1e-4)
    if len(near) > (most := max(FEW, per_used * len(plan.index))):
        order = regret * root.scale
        if base is not None and base is not root:
            order += LEAN * base.scale * base.certificate.regrets(switches)
        order[plan.index] = -1
        near = np.sort(near[np.argpartition(order[near], most)[:most]])
    return near, regret[near]
