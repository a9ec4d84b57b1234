"""Plans that keep the stock: a search on single moves, under bounds from pooled groups."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.splitting import SplitGroups
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.models.goal import TOLERANCE, Goal, Measure
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.search.favouring import Favouring
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.method import Method, WholeModel
from fairsub_pyomo.search.mip import repair_price, solve_subset
from fairsub_pyomo.search.reduced_cost_fixing import close_gap
from fairsub_pyomo.search.time_neighbourhoods import FIRST_WINDOW, TimeNeighbourhoods

STIFFNESS = 200.0
"""What imbalance costs in changes while it is mended. One swap of two chains can take a hundred."""
MARGIN = 3.0
"""The imbalance moves in steps of 2, which cost 4 repair prices. F may reach this many."""


@dataclass(frozen=True, eq=False)
class _PooledProof:
    """A plan that uses a switch also uses the pooled one that it is part of."""

    bound: float
    by_switch: Floats

    def regrets(self, switches: Switches) -> Floats:
        return self.by_switch


class TimedMethod(Method):
    """`inner` searches among single moves. `pricer` has the pooled relaxation of all of them."""

    def __init__(self, inner: Method, pricer: Pricer, split: SplitGroups, near: TimeNeighbourhoods):
        super().__init__(inner.switches, inner.control)
        self.inner, self.split, self.near = inner, split, near
        self.pricer: Pricer = pricer
        self.proven: dict[Goal, float] = {}

    def minimise(self, incumbent: Incumbent, then: Measure | None = None) -> None:
        proof = self.pricer.bound(incumbent.goal, incumbent.value, then)
        incumbent.prove(max(proof.bound, self.proven.get(incumbent.goal, 0)))
        if incumbent.done:
            return
        if isinstance(self.inner, WholeModel) and self.split.whole:
            self._warm_up(incumbent, windows=True)
            if (
                then
                and incumbent.goal.seeks_imbalance
                and not (incumbent.done or self.pricer.held_back)
            ):
                self._solve_both_stages(incumbent, then)
            regrets = proof.regrets(self.pricer.switches)[self.split.parent]
            pooled = _PooledProof(proof.bound, regrets)
            close_gap(self.control, incumbent, pooled, self.inner.solve_on, math.inf)
        elif self.split.whole:
            self.inner.minimise(incumbent, then)
            self._warm_up(incumbent, windows=False)
        else:
            # Only some moves are searched, so more time would not close the gap to all of them.
            self.search_within(self.inner, incumbent, then, persist=False)
            self._warm_up(incumbent, windows=False)

    def favour(self, found: Incumbent, favouring: Favouring) -> Choice:
        return self.inner.favour(found, favouring)

    def _aimed(self, first: Incumbent, objective: Measure) -> Incumbent:
        """Stage 2 as if Stage 1 had reached its bound, which the plan in hand does not yet."""
        goal = replace(first.goal, objective=objective, imbalance=int(first.bound))
        return Incumbent("", self.switches, goal, first.choice, stiffness=STIFFNESS)

    def _solve_both_stages(self, first: Incumbent, then: Measure) -> None:
        """One solve of F + price·imbalance proves both stages, if the price outweighs any F."""
        switches, attempt, form = self.switches, self._aimed(first, then), then.form
        every = np.arange(len(switches))
        most = np.inf
        if form.rising:
            dearest = np.zeros(len(switches.group_count))
            np.maximum.at(dearest, switches.group, switches.burdens[then.burden_in])
            most = form.value(switches.already(then.burden_in) + dearest @ switches.group_count)
            attempt.stiffness *= max(1.0, most / (MARGIN * repair_price(attempt)))
        price, aim = 2 * repair_price(attempt), attempt.goal.imbalance
        bound = solve_subset(self.control, attempt, every)
        first.offer(attempt.choice)
        first.prove(min(aim + (bound - most) / price, first.value))
        reached = replace(attempt.goal, imbalance=first.standing.imbalance)
        least = bound - price * (reached.imbalance - aim + TOLERANCE * (reached.imbalance > aim))
        self.proven[reached] = min(least, reached.value(first.standing))

    def _warm_up(self, incumbent: Incumbent, windows: bool) -> None:
        """Search the neighbourhoods that time suggests."""
        if len(self.switches) < 2 * FIRST_WINDOW or incumbent.done:
            return
        first = incumbent.goal.seeks_imbalance
        attempt = self._aimed(incumbent, self.pricer.changes) if first else incumbent
        if windows:
            self._search(incumbent, attempt, self.near.windows(attempt))
        if not attempt.valid and not self.pricer.held_back:
            self._search(incumbent, attempt, self.near.exchanges(attempt))

    def _search(self, incumbent: Incumbent, attempt: Incumbent, sets: Iterable[Ints]) -> None:
        for free in sets:
            if incumbent.done or self.control.stopped():
                return
            solve_subset(self.control, attempt, free[self.switches.offered[free]], nodes=1)
            incumbent.offer(attempt.choice)
