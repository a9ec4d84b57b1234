"""One search from start to end: its clock, its solver, Ctrl-C, and a solver that fails."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from fairsub_pyomo.candidates.parallel_matvec import second_core
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.burden import check_carried
from fairsub_pyomo.instance import Instance, check_instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.portfolios.portfolio import Portfolio
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.gauge import Gauge
from fairsub_pyomo.results.result import Result
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.runtime.interrupts import listen
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.search import Search
from fairsub_pyomo.solvers import Limits, Outcome, Settings, Solver, SolverError, Status

Found = TypeVar("Found", Result, Portfolio)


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
    rulebook, guide = instance.rulebook.plus(options.rules), None
    if options.ranker is not None:
        from fairsub_pyomo.ranker.ranker_scores import Guide  # Loads the ranker's libraries.

        guide = Guide(instance, options)
    distance, out_of_reach = None, math.inf
    if options.seeks_miles:
        gauge = gauge or Gauge(instance.network, read_distances(instance), options)
        distance, out_of_reach = gauge.matrix
        _ = gauge.before  # So that less is left to do after the time limit or Ctrl-C.
    with (
        listen() as interrupt,
        second_core(options.threads),
        _reading_times(rulebook, options.threads),
        _StoppingSolver(settings, interrupt.stop) as solver,
    ):
        search = Search(
            rulebook,
            options,
            Control(solver, deadline, interrupt.stop),
            guide,
            distance,
            out_of_reach,
        )
        solver.check(deadline)
        interrupt.hold()
        found = work(search)
    if solver.failure is None:
        return found
    plan = found.plans[found.recommended] if isinstance(found, Portfolio) else found
    if _gains(plan.summary):
        raise UnfinishedError(str(solver.failure), found) from solver.failure
    raise solver.failure


def _gains(summary: Summary) -> bool:
    """Whether the plan does better on its target than no changes would."""
    if summary.target != "miles" and summary.imbalance < summary.imbalance_before:
        return True
    if not summary.seeks_miles or (miles := summary.empty_miles) is None:
        return False
    before, after = miles.before, miles.after
    return (after.units_unreached, after.miles) < (before.units_unreached, before.miles)


@contextmanager
def _reading_times(rulebook: Rulebook, threads: int | None) -> Iterator[None]:
    """Read the timeline beside the search, which needs it only at the end.

    Should that fail, the search reads it again and meets the error itself.
    """
    with ThreadPoolExecutor(1) as pool:
        if (threads or os.cpu_count() or 1) > 1:
            pool.submit(lambda: rulebook.timeline)
        yield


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
