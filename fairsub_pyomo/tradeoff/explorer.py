"""Solving many goals on one search, each helped by the plans and bounds of the others."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from fairsub_pyomo.models.goal import Goal, Limit, Measure, Standing
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.pricing.choice import Choice
from fairsub_pyomo.scoring import gini
from fairsub_pyomo.search.answer import Stop
from fairsub_pyomo.search.progress import Progress
from fairsub_pyomo.search.search import Search
from fairsub_pyomo.tradeoff.cuts import Cuts


@dataclass(eq=False)
class Point:
    """One question put to the search, and the best answer so far."""

    role: str
    metric: Metric
    found: Progress
    tie: Progress | None = None
    shortest: Progress | None = None
    limits: dict[str, float] = field(default_factory=dict)
    stop: Stop | None = None


class Explorer:
    def __init__(self, search: Search, first: Progress) -> None:
        self.search, self.imbalance = search, first.standing.imbalance
        self.total, self.largest = search.total, search.largest
        self.pool: list[tuple[Choice, Standing]] = [(first.choice, first.standing)]
        self.cuts = Cuts(self.total, self.largest)
        self.stop = search.control.stop
        self.points: list[Point] = []

    def visit(
        self,
        role: str,
        metric: Metric,
        share: float,
        tie_by: Measure | None = None,
        limit: Limit | None = None,
    ) -> Point:
        """Minimise `metric` and then `tie_by`, in a share of the time that is left."""
        search, control = self.search, self.search.control
        goal = Goal(search.measure(metric), self.imbalance, (limit,) if limit else ())
        control.cut_short = False
        with control.phase("stage2", share * (0.7 if tie_by else 1.0)):
            point = Point(role, metric, self._minimise(f"Plan {role}", goal))
        if tie_by:
            with control.phase("tie_break", share):
                point.tie = self._minimise(f"Plan {role}, tie-break", point.found.held(tie_by))
        if limit:
            name = "max_burden" if limit.measure == self.largest else "max_changes"
            point.limits[name] = limit.most
        point.stop = control.stop or self.stop
        self.points.append(point)
        return point

    def figures(self, standing: Standing) -> tuple[float, float, float]:
        """The total, the largest burden and the Gini coefficient."""
        burdens = self.largest.burdens(standing)
        return self.total.value(standing), self.largest.value(standing), round(gini(burdens), 9)

    def settle(self, point: Point) -> tuple[float, float, float]:
        """Give a point the best plan that any point found, and return that plan's figures."""
        goal, tie = point.found.goal, point.tie
        choice = self._best(lambda s: (*goal.rank(s), tie.goal.value(s) if tie else 0.0))
        # A better plan only narrows what the tie-break may choose from, so its bound still holds.
        point.found = replace(point.found, choice=choice)
        point.tie = tie and replace(tie, goal=point.found.held(tie.objective), choice=choice)
        return self.figures(point.found.standing)

    def _minimise(self, title: str, goal: Goal) -> Progress:
        found = self.search.minimise(
            title, goal, self._best(goal.rank), known=self.cuts.bound(goal)
        )
        if found.standing.imbalance <= self.imbalance:
            self.pool.append((found.choice, found.standing))
        self.cuts.learn(goal, found.bound)
        return found

    def _best(self, key: Callable[[Standing], tuple[float, ...]]) -> Choice:
        return min(self.pool, key=lambda entry: (*key(entry[1]), *self.figures(entry[1])))[0]
