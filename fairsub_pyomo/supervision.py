"""One search from start to end: its clock, its solver, Ctrl-C, and a solver that fails."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.parallel_matvec import second_core
from fairsub_pyomo.checking.remainder import remainder_of
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.balance import flows
from fairsub_pyomo.core.burden import check_carried
from fairsub_pyomo.instance import Instance, check_instance
from fairsub_pyomo.models.goal import Measure
from fairsub_pyomo.options import Options
from fairsub_pyomo.portfolios.portfolio import Portfolio
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.gauge import Gauge
from fairsub_pyomo.results.result import Result
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.runtime.interrupts import listen
from fairsub_pyomo.runtime.time_limit import Task, in_time, limited_to, renew_grace
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.search import Search
from fairsub_pyomo.solvers import Limits, Outcome, Settings, Solver, SolverError, Status

Found = TypeVar("Found", Result, Portfolio)

_READS_AFTER = 0.3
_SECONDS_A_CHANGE = 2e-4
"""Checking and writing take about that share of the time of reading, and this for each change."""
_MOST_AFTER = 0.3
"""The largest share of the time left that is kept for them."""


class UnfinishedError(SolverError):
    """The solver failed midway. `best` is valid, and its bounds are from before the failure."""

    def __init__(self, message: str, best: Result | Portfolio) -> None:
        super().__init__(message)
        self.best = best

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.best)


def supervise(
    instance: Instance,
    options: Options,
    started: float | None,
    work: Callable[[Search], Found],
    gauge: Gauge | None = None,
) -> Found:
    """With a target in miles, the search takes its distances from `gauge`."""
    check_instance(instance)
    check_carried(instance.network, options)
    deadline = (time.monotonic() if started is None else started) + options.time_limit
    settings = Settings(options.solver, options.threads, options.seed, options.solver_options)
    rulebook = instance.rulebook.plus(options.rules)
    with (
        listen() as interrupt,
        limited_to(deadline),
        second_core(options.threads),
        _reading_ahead(options.threads) as read_ahead,
        _StoppingSolver(settings, interrupt.stop) as solver,
    ):
        read_ahead(lambda: rulebook.timeline)
        control = Control(solver, deadline, interrupt.stop)
        try:
            search = _prepared(instance, rulebook, options, control, gauge)
        except BaseException:
            interrupt.stop.set()  # For a step that was given up on.
            raise
        if search.guidance:
            read_ahead(search.guidance.read_columns)
        solver.check(deadline)
        interrupt.hold()
        found = work(search)
        renew_grace()
    if solver.failure is None:
        return found
    plan = found.plans[found.recommended] if isinstance(found, Portfolio) else found
    if _gains(plan.summary):
        raise UnfinishedError(str(solver.failure), found) from solver.failure
    raise solver.failure


def _prepared(
    instance: Instance, rulebook: Rulebook, options: Options, control: Control, gauge: Gauge | None
) -> Search:
    """Everything that comes before the first plan. The search gets less time, for what follows."""
    network, guide = instance.network, None
    if options.ranker is not None:
        guide = in_time("loading the ranker", lambda: _guide(instance, options))
    imbalance = flows(network).total
    changes = min(len(network.count), remainder_of(network, imbalance).unproven // 2)
    after = _READS_AFTER * instance.read_seconds + _SECONDS_A_CHANGE * changes
    distance, out_of_reach = None, math.inf
    if options.seeks_miles:
        miles = gauge or Gauge(network, read_distances(instance), options)
        distance, out_of_reach = in_time("working out the distances", lambda: miles.matrix)
        started = time.monotonic()
        in_time("working out the empty runs", lambda: miles.before)
        after += time.monotonic() - started  # Those of the plan take as long.
    control.deadline -= min(after, _MOST_AFTER * max(control.remaining(), 0))
    search = in_time(
        "grouping the moves",
        lambda: Search(rulebook, options, control, guide, distance, out_of_reach),
    )
    measure = search.measures.measure(options.metric)
    in_time(f"building the objective {options.metric.name}", lambda: _build(measure))
    return search


def _guide(instance: Instance, options: Options) -> Guidance:
    from fairsub_pyomo.ranker.ranker_scores import Guide  # Loads the ranker's libraries.

    return Guide(instance, options)


def _build(measure: Measure) -> None:
    """The metric's coefficients for the search and for checking, which are both remembered."""
    _ = measure.form
    measure.metric.value([0.0] * len(measure.weights), measure.weights, measure.carried)


def _gains(summary: Summary) -> bool:
    """Whether the plan does better on its target than no changes would."""
    if summary.target != "miles" and summary.imbalance < summary.imbalance_before:
        return True
    if not summary.seeks_miles or (miles := summary.empty_miles) is None:
        return False
    before, after = miles.before, miles.after
    return (after.units_unreached, after.miles) < (before.units_unreached, before.miles)


@contextmanager
def _reading_ahead(threads: int | None) -> Iterator[Callable[[Callable[[], object]], None]]:
    """Gives a way to read, beside the search, what it needs only at the end.

    Should that fail, the search reads it again and meets the error itself.
    """
    tasks: list[Task[object]] = []

    def start(step: Callable[[], object]) -> None:
        if (threads or os.cpu_count() or 1) > 1:
            tasks.append(Task(step))

    try:
        yield start
    finally:
        for task in tasks:
            if not task.ends_within(0.5):
                task.cancel()


class _StoppingSolver(Solver):
    """Turns a failure into a request to stop, so that the search ends with its best plan."""

    def __init__(self, settings: Settings, stop: threading.Event) -> None:
        super().__init__(settings, stop)
        self.failure: SolverError | None = None

    def solve(self, build: Callable[[], Any], outputs: Sequence[str], limits: Limits) -> Outcome:
        try:
            return super().solve(build, outputs, limits)
        except SolverError as error:
            self.failure = error
            self._interrupted.set()
            return Outcome(Status.INTERRUPTED, "failed")
