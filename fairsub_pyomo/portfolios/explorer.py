"""Solving many goals on one search, each helped by the plans and bounds of the others."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.checking.scoring import gini
from fairsub_pyomo.core.answer import Stop
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import Goal, Limit, Standing
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.portfolios.cuts import Cuts
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.search import Search
from fairsub_pyomo.search.stages import FirstStage, stage2_goal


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
            with control.phase("tie_break", share):
                goal = point.steps[-1].held(tie)
                point.steps.append(self._minimise(f"Plan {role}, tie-break", goal, polish))
        if limit:
            name = "largest" if limit.measure == self.largest else "total"
            counted = {"largest": "max_burden", "total": "max_changes"}
            point.limits[counted[name] if measures.plain else name] = limit.most
        point.stop = control.stop or self.stop
        self.points.append(point)
        return point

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

    def _minimise(self, title: str, goal: Goal, polish: bool = False) -> Incumbent:
        start, known = self._best(goal.rank), self.cuts.bound(goal)
        found = self.search.minimise(title, goal, start, known=known, polish=polish)
        self.pool.append((found.choice, found.standing))
        self.cuts.learn(goal, found.bound)
        return found

    def _best(self, key: Callable[[Standing], tuple[float, ...]]) -> Choice:
        def order(entry: tuple[Choice, Standing]) -> tuple[float, ...]:
            return *key(entry[1]), *self.figures(entry[1]), entry[1].imbalance

        return min(self.pool, key=order)[0]
