"""Solving many goals on one search, each helped by the plans and bounds of the others."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.checking.scoring import gini
from fairsub_pyomo.core.answer import Stop
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import Goal, Limit, Standing
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.weighted import Weighted
from fairsub_pyomo.portfolios.cuts import Cuts
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.levelling import pad
from fairsub_pyomo.search.search import Search
from fairsub_pyomo.search.stages import FirstStage, share_of_time, stage2_goal

LEAN = Weighted(0.1)
"""Aims at the efficient plan, and leans to a light burden where that is nearly free."""
MOST_POLISHED = 600
"""Polishing shifts a few changes at a time, which is too slow for a plan of more switches."""
LENIENCY, MOST_LENIENT = 1.2, 0.06
"""Once a rounding misses the gap, first tries stop at this multiple of its gap, up to the most."""


@dataclass(eq=False)
class Point:
    """One question put to the search, and the best answer so far."""

    role: str
    metric: Metric
    steps: list[Incumbent]
    """The objective, then its tie-breaks."""
    shortest: Incumbent | None = None
    limits: dict[str, float] = field(default_factory=dict)
    stop: Stop | None = None

    @property
    def unmet(self) -> bool:
        """Whether a step misses its gap. One that only polishes has no gap to meet."""
        return any(not (step.done or step.polish) for step in self.steps)


class Explorer:
    def __init__(self, search: Search, first: FirstStage) -> None:
        self.search, self.total, self.largest = (
            search,
            search.measures.total,
            search.measures.largest,
        )
        self.plain = stage2_goal(search, first, self.total)
        self.pool: list[tuple[Choice, Standing]] = [(first.last.choice, first.last.standing)]
        self.cuts = Cuts(self.total, self.largest, len(self.plain.limits))
        self.stop = search.control.stop
        self.points: list[Point] = []
        self.first_gap = search.options.gap
        """The gap at which a first try stops."""
        self.leaning: Choice | None = None
        """A plan that was rounded for `LEAN`."""

    def lean(self, share: float) -> None:
        """Round a large plan with an eye on the largest burden, which spares polishing it."""
        search, (start, standing) = self.search, self.pool[0]
        if search.name != "priced" or len(start.index) <= MOST_POLISHED:
            return
        if self.blurred(standing):
            goal = replace(self.plain, objective=search.measures.measure(LEAN))
            in_stage_1 = search.method.certificate(goal) is not None
            with search.control.phase("stage2", share / 3 if in_stage_1 else share):
                found = self._minimise("Plan efficient, first rounding", goal)
            if in_stage_1 or found.choice is not start:
                self.leaning = found.choice

    def visit(self, role: str, metric: Metric, share: float, limit: Limit | None = None) -> Point:
        """Minimise `metric` and break its ties, in a share of the time that is left."""
        control, measures = self.search.control, self.search.measures
        limits = (*self.plain.limits, limit) if limit else self.plain.limits
        goal = replace(self.plain, objective=measures.measure(metric), limits=limits)
        ties = measures.tie_breaks(metric)
        if isinstance(metric, Efficient) and not limit:
            ties.insert(0, self.largest)
        control.cut_short = False
        with control.phase("stage2", share * (0.7 if ties else 1.0)):
            point = Point(role, metric, [self._minimise(f"Plan {role}", goal)])
        for tie in ties:
            # Where the gap blurs the total, a fresh rounding would hardly ever be as short.
            polish = tie == self.largest and self.blurred(point.steps[0].standing)
            last, title = point.steps[-1], f"Plan {role}, tie-break"
            goal = last.held(tie)
            if polish and last.choice is self.leaning:
                point.steps.append(replace(last, title=title, goal=goal, bound=0.0, polish=True))
                point.steps[-1].prove(self.cuts.bound(goal))
                continue
            with control.phase("tie_break", share):
                point.steps.append(self._minimise(title, goal, polish))
        if limit:
            name = "largest" if limit.measure == self.largest else "total"
            counted = {"largest": "max_burden", "total": "max_changes"}
            point.limits[counted[name] if measures.plain else name] = limit.most
        point.stop = control.stop or self.stop
        self.points.append(point)
        return point

    def close_gaps(self) -> None:
        """Once every point has a plan, share the time that is left among those short of the gap."""
        control, waiting = self.search.control, list(self.points)
        turns = 0
        while waiting := [point for point in waiting if self._still_unmet(point)]:
            if control.stopped():
                break
            turns = min(turns, len(waiting)) or len(waiting)
            point, control.cut_short = waiting.pop(0), False
            self._persist(point, 1 / turns)
            turns -= 1
            if control.stop:  # A search that ended by itself has nothing more to try.
                waiting.append(point)
        for point in waiting:
            point.stop = control.stop

    def _still_unmet(self, point: Point) -> bool:
        """Other points may meanwhile have found the plan or the bound that this one lacked."""
        self.settle(point)
        for step in point.steps:
            step.prove(self.cuts.bound(step.goal))
        if not point.unmet and point.stop == "time_limit":
            point.stop = self.stop
        return point.unmet

    def _persist(self, point: Point, share: float) -> None:
        control = self.search.control
        for k in range(len(point.steps)):
            step = point.steps[k]
            if not (step.done or step.polish):
                own = share * share_of_time(len(point.steps) - k)
                with control.phase("tie_break" if k else "stage2", own):
                    point.steps[k] = self._minimise(step.title, step.goal, earlier=step)
                self.settle(point)
        point.stop = control.stop or self.stop

    def blurred(self, standing: Standing) -> bool:
        """Whether the gap allowed on this plan is worth a whole change or more."""
        return self.search.options.gap * self.search.measures.changes.value(standing) >= 1

    def figures(self, standing: Standing) -> tuple[float, float, float]:
        """The total, the largest burden and the Gini coefficient."""
        burdens = self.largest.burdens(standing)
        return self.total.value(standing), self.largest.value(standing), round(gini(burdens), 9)

    def settle(self, point: Point) -> tuple[float, float, float]:
        """Give a point the best plan that any point found, and return that plan's figures."""
        first, *ties = point.steps
        choice = self._best(lambda s: (*first.goal.rank(s), *(t.goal.value(s) for t in ties)))
        point.steps = [replace(first, choice=choice)]
        for tie in ties:
            goal = point.steps[-1].held(tie.objective)
            pairs = zip(goal.limits, tie.goal.limits, strict=True)
            bound = tie.bound if all(new.most <= old.most for new, old in pairs) else 0.0
            point.steps.append(replace(tie, goal=goal, choice=choice, bound=bound))
        return self.figures(point.steps[0].standing)

    def _minimise(
        self, title: str, goal: Goal, polish: bool = False, earlier: Incumbent | None = None
    ) -> Incumbent:
        """The search goes on to the end of its time only if there was an `earlier` try."""
        search = self.search
        known = max(earlier.bound if earlier else 0.0, self.cuts.bound(goal))
        self._level(goal, known)
        found = search.minimise(
            title,
            goal,
            self._best(goal.rank),
            known=known,
            polish=polish,
            persist=earlier is not None,
            gap=None if earlier else self.first_gap,
        )
        found.gap = self.search.options.gap
        self._note_miss(found)
        self.pool.append((found.choice, found.standing))
        self.cuts.learn(goal, found.bound)
        if search.method.pricer and search.measures.plain:
            self.cuts.learn_prices(search.method.pricer.proofs_about(self.plain))
        return found

    def _note_miss(self, found: Incumbent) -> None:
        """Where rounding loses more than the gap, leave the rest until every point has a plan."""
        short = found.objective in (self.total, self.search.measures.measure(LEAN))
        if short and found.value and not found.done and self.blurred(found.standing):
            gap = min(LENIENCY * (1 - found.bound / found.value), MOST_LENIENT)
            self.first_gap = max(self.first_gap, gap)

    def _level(self, goal: Goal, known: float) -> None:
        """Raise every burden of the minimax plan to its largest, if that would meet the gap."""
        search, measure = self.search, goal.objective
        if not (measure and measure.metric.levels_up and known) or goal.miles is not None:
            return
        if search.options.pruning == "hard":  # Padding may use any switch.
            return
        fairest = self._best(replace(self.plain, objective=self.largest).rank)
        top = self.largest.value(search.switches.standing(fairest))
        even = measure.form.value(np.full(len(measure.weights), top))
        if even * (1 - search.options.gap) <= known and not search.control.stopped():
            level = pad(search.switches, goal, fairest, np.random.default_rng(search.options.seed))
            self.pool.append((level, search.switches.standing(level)))

    def _best(self, key: Callable[[Standing], tuple[float, ...]]) -> Choice:
        def order(entry: tuple[Choice, Standing]) -> tuple[float, ...]:
            return *key(entry[1]), *self.figures(entry[1]), entry[1].imbalance

        return min(self.pool, key=order)[0]
