"""Among the plans that are as good as one in hand, the one that schedulers would take best."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.candidates.choice import Choice, look_up
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.models.goal import Goal, Limit
from fairsub_pyomo.pricing.bound import Prices
from fairsub_pyomo.pricing.burden_cost import burden_cost
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.tuning import PENALTY
from fairsub_pyomo.pricing.working_set import WorkingSet
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.dive import dive
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.local_search import NODES, REACH, sweep
from fairsub_pyomo.search.measures import Measures
from fairsub_pyomo.search.mip import solve_subset
from fairsub_pyomo.search.neighbourhood import neighbourhood
from fairsub_pyomo.search.redive import cross

log = logging.getLogger(__name__)

RELUCTANCE = "reluctance"
"""The kind of burden that is minimised here."""

FEW = 600
"""The most switches that go to the solver all at once."""
PER_USED = 25
"""The most switches considered for each one in the plan. Dearer ones hardly ever fit."""
LEAN = 0.3
"""How far the prices of the fewest changes count in choosing them. A fair goal's often tie."""
SPREAD = 0.2
"""The standard deviation to which reluctance is scaled, to suit the steps of a dive."""
FIRMNESS = 4.0
"""What a change then costs. At less, the dive ends further from a plan that is good enough."""
ROUNDS = 8
"""The rounds of column generation before the dive."""
TURNS = 2
"""The most neighbourhoods that are searched after it."""
FRICTION = 0.02
ENOUGH = 0.85
"""The search ends once the plan has this share of what the relaxation gains."""


@dataclass(frozen=True, eq=False)
class Favouring:
    control: Control
    measures: Measures
    seed: int
    gap: float
    reluctance: Callable[[Ints], Floats]
    """Of these switches. It takes a while, so only those that may serve are asked for."""

    def among(self, kept: Ints) -> "Favouring":
        """For a search that has only these switches."""
        return replace(self, reluctance=lambda index: self.reluctance(kept[index]))

    def best(self, found: Incumbent, pricer: Pricer | None) -> Choice:
        """A plan that is no worse than `found` in any measure. Pruned switches may join it."""
        near = np.arange(len(found.switches))
        if len(near) > FEW:
            root, base = self._relaxations(found, pricer)
            near, regret = _nearest(found, root, base)
        if self.control.stopped():
            return found.choice
        incumbent = self._narrow(found, near)
        if len(near) <= FEW:
            solve_subset(self.control, incumbent, np.arange(len(near)), nodes=NODES)
        elif found.goal.miles is None:
            self._dive(incumbent, _master(incumbent, root, near))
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

    def _dive(self, incumbent: Incumbent, work: WorkingSet) -> None:
        """A dive often ends a change or two over a limit, so the solver takes what fits of it."""
        control, start = self.control, incumbent.value
        work.reprice(ROUNDS, control.stopped, adapt=True)
        least = incumbent.switches.burdens[RELUCTANCE][work.index] @ work.amount
        incumbent.target = start - ENOUGH * (start - least)
        if not incumbent.done:
            cross(control, incumbent, dive(work, control.stopped, to_the_end=True).choice)
        for _ in range(TURNS):
            if not (incumbent.done or control.stopped()):
                free = neighbourhood(work, incumbent.choice, FRICTION, FEW)
                solve_subset(control, incumbent, free, nodes=1, reach=REACH)
        log.debug("reluctance %.2f, from %.2f toward %.2f", incumbent.value, start, least)


def _nearest(found: Incumbent, root: Relaxation, base: Relaxation | None) -> tuple[Ints, Floats]:
    """The switches that a plan as good as `found` is likeliest to use, and their regrets."""
    switches, plan, proof = found.switches, found.choice, root.certificate
    regret = proof.regrets(switches)
    regret[plan.index] = 0
    (near,) = np.nonzero(regret <= max(found.value - proof.bound, 0) + 1e-4)
    if len(near) > (most := max(FEW, PER_USED * len(plan.index))):
        order = regret * root.scale
        if base is not None and base is not root:
            order += LEAN * base.scale * base.certificate.regrets(switches)
        order[plan.index] = -1
        near = np.sort(near[np.argpartition(order[near], most)[:most]])
    return near, regret[near]


def _master(incumbent: Incumbent, root: Relaxation, near: Ints) -> WorkingSet:
    """The relaxation of the least reluctance, which starts where `root` ended.

    It keeps the prices that `root` puts on burdens, so that the other prices stay nearly right.
    A limit that is no short list of rows is kept by leaving every burden as it is.
    """
    switches, goal, old = incumbent.switches, incumbent.goal, root.work
    scale = SPREAD / max(float(switches.burdens[RELUCTANCE].std()), 1e-6)
    rows = replace(goal, limits=tuple(each for each in goal.limits if each.measure.form.simple))
    cost = burden_cost(rows, switches.schedulers, scale, FIRMNESS * PENALTY.first)
    for kind in sorted({each.measure.burden_in for each in goal.limits if each not in rows.limits}):
        cost = cost.pinned(kind, incumbent.standing.burdens[kind])
    marginal = root.marginal().reshape(-1, switches.schedulers)
    for kind, each in zip(old.cost.burden_kinds, marginal, strict=True):
        cost = cost.charged(kind, FIRMNESS * each)
    prices = Prices(FIRMNESS * old.prices.cell, cost.even_prices(), FIRMNESS * old.prices.rule)
    work = WorkingSet(switches, cost, FIRMNESS * old.penalty, prices, old.rng)
    (index,) = np.nonzero(np.isin(near, old.index))
    work.set_amounts(index, look_up(old.index, old.amount, near[index]))
    if old.budget is not None:
        work.budget = goal.imbalance
    return work
