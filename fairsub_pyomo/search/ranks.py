"""The steps of a lexicographic order of burdens. They go level by level, not by scheduler."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.core.network import Bools, Floats
from fairsub_pyomo.models.beyond import Beyond
from fairsub_pyomo.models.goal import Goal, Limit, Measure, noise
from fairsub_pyomo.models.highest import Highest
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.overrun import Overrun
from fairsub_pyomo.pricing.rank_proof import Cut, cut_of, proven_ranks
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.search import Search

STEP_SHARE = 0.4
"""The most of the remaining time that one step may take."""


@dataclass(frozen=True, eq=False)
class Ranked:
    last: Incumbent
    """The plan, with a goal whose limits keep its burdens."""
    proven: int
    exact: bool
    """Whether those limits allow every plan as good, so that a bound under them is true."""


class Ranks:
    """Lowers each burden in turn after the largest. `sums` has the sums of the k largest."""

    def __init__(self, search: Search, first: Incumbent, sums: Sequence[Measure]) -> None:
        self.search, self.first, self.sums = search, first, sums
        self.last, self.measure, self.size = first, first.objective, len(sums)
        self.cuts: list[Cut] = []
        self._keep_cut(replace(first.goal, objective=search.measures.total))
        self._keep_cut(first.goal)
        self.proven = int(_met(first))

    def settle(self) -> Ranked:
        search = self.search
        exact = search.name != "priced" or not search.options.gap or search.revising
        limits = self._by_sums() if exact else self._by_schedulers()
        self._prove_by_cuts()
        goal = replace(self.first.goal, objective=self.sums[-1], limits=limits)
        return Ranked(Incumbent("", search.switches, goal, self.last.choice), self.proven, exact)

    @property
    def burdens(self) -> Floats:
        return self.measure.burdens(self.last.standing)

    def _by_sums(self) -> tuple[Limit, ...]:
        """Lower the next burden, then the number of burdens on its level. This is exact."""
        limits, place = self.first.held(self.measure).limits, 1
        while place < self.size and not self.search.control.stopped():
            self._prove_by_cuts()
            level = np.sort(self.burdens)[-place]
            if self.measure.step and self._count_from(level) > place:
                if self.proven < self._count_from(level):
                    under = self._under(level, np.ones(self.size, bool))
                    higher = self.burdens[self.burdens > level + noise(level)]
                    under = self._beyond(under, np.sum(higher - level + self.measure.step))
                    found = self._step(place, under, limits, polish=place > 2, counting=True)
                    if self.proven >= place:
                        doubt = np.ceil((found.value - found.bound) / self.measure.step - 1e-3)
                        self.proven = max(self.proven, self._count_from(level) - int(doubt))
                place = max(place, self._count_from(level))
                limits += (self._held(place),)
            if place < self.size:
                if self.proven <= place:
                    following = self._beyond(self.sums[place], self._held(place).most)
                    found = self._step(place, following, limits, polish=place > 2)
                    self.proven += self.proven == place and _met(found)
                place += 1
                limits += (self._held(place),)
        return tuple(dict.fromkeys(limits))

    def _by_schedulers(self) -> tuple[Limit, ...]:
        """Cap the schedulers of each level, and lower the largest burden of the others.

        Prices handle such caps far better than sums. Other schedulers might have filled a level,
        so these steps' own bounds do not hold for all plans, but their cuts do.
        """
        caps, control = np.full(self.size, np.inf), self.search.control
        previous = np.inf
        while (free := np.isinf(caps)).any() and not control.stopped():
            if not free.all() and self.burdens[free].max() > 0:
                others = self._measure(Highest(tuple(np.where(free, 0, np.inf).tolist())))
                self._step(int(np.sum(~free)), others, self._capped(caps))
            level = self.burdens[free].max()
            on_level = free & (self.burdens >= level - noise(level))
            held = on_level & self._bottleneck(np.where(free, level, caps))
            if level >= previous or not held.any():
                if self.measure.step and level > 0 and on_level.sum() > 1:
                    limits = self._capped(np.where(free, level, caps))
                    self._step(int(np.sum(~free)), self._under(level, free), limits, counting=True)
                held = free & (self.burdens >= level - noise(level))
            caps[held], previous = level, level
        return self._capped(self.burdens)

    def _bottleneck(self, most: Floats) -> Bools:
        """The schedulers who, by the last cut, cannot go a step below `most`."""
        if not self.cuts:
            return np.zeros(self.size, bool)
        cut = self.cuts[-1]
        if not self.measure.step:
            return cut.price > 0.1 * cut.price[most == most.min()].max()
        return cut.price * self.measure.step > cut.price @ most - cut.least

    def _step(
        self,
        place: int,
        objective: Measure,
        limits: tuple[Limit, ...],
        polish: bool = False,
        counting: bool = False,
    ) -> Incumbent:
        search, goal = self.search, replace(self.first.goal, objective=objective, limits=limits)
        with search.control.phase("tie_break", STEP_SHARE):
            self.last = search.minimise(
                f"Burden {place + 1} of {self.size}" + ", schedulers on its level" * counting,
                goal,
                self.last.choice,
                polish=polish or search.revising,
                persist=False,
            )
        self._keep_cut(goal)
        return self.last

    def _keep_cut(self, goal: Goal) -> None:
        if self.search.name == "priced" and (proof := self.search.method.certificate(goal)):
            self.cuts += filter(None, [cut_of(proof, self.measure)])

    def _prove_by_cuts(self) -> None:
        """A burden is also proven if it is no more than was borne before any choice."""
        burdens, measure, switches = self.burdens, self.measure, self.search.switches
        self.proven = proven_ranks(self.cuts, burdens, measure.step, self.proven)
        borne = {measure.burden_in: switches.already(measure.burden_in)}
        least = np.sort(measure.burdens(replace(self.last.standing, burdens=borne)))
        forced = (np.sort(burdens) <= least)[::-1][self.proven :]
        self.proven += int(np.argmin(np.append(forced, False)))

    def _count_from(self, level: float) -> int:
        return int(np.count_nonzero(self.burdens >= level - noise(level)))

    def _held(self, place: int) -> Limit:
        return Limit(self.sums[place - 1], self.sums[place - 1].value(self.last.standing))

    def _capped(self, caps: Floats) -> tuple[Limit, ...]:
        return *self.first.goal.limits, Limit(self._measure(Highest(tuple(caps.tolist()))), 0.0)

    def _under(self, level: float, counted: Bools) -> Measure:
        """A step for each of the `counted` schedulers on this level."""
        levels = np.where(counted, level - self.measure.step, np.inf)
        return self._measure(Overrun(tuple(levels.tolist())))

    def _beyond(self, measure: Measure, settled: float) -> Measure:
        if not self.search.options.gap:
            return measure
        return self._measure(Beyond(measure.metric, float(settled)))

    def _measure(self, metric: Metric) -> Measure:
        return replace(self.measure, metric=metric)


def _met(found: Incumbent) -> bool:
    return bool(found.value <= found.bound + noise(found.value))
