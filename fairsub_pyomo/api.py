"""From an instance to a checked result."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.interrupts import listen
from fairsub_pyomo.options import Options
from fairsub_pyomo.pricing.halves import second_core
from fairsub_pyomo.result import Result, make_result
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.search import Search
from fairsub_pyomo.search.stages import run_stages
from fairsub_pyomo.solvers import Limits, Outcome, Settings, Solver, SolverError, Status
from fairsub_pyomo.tradeoff.assembly import build_portfolio
from fairsub_pyomo.tradeoff.portfolio import Portfolio
from fairsub_pyomo.tradeoff.sweeps import ALPHAS, OMEGAS, Sweeps

Found = TypeVar("Found", Result, Portfolio)


class UnfinishedError(SolverError):
    """The solver failed midway. `best` is valid, and its bounds are from before the failure."""

    def __init__(self, message: str, best: Result | Portfolio) -> None:
        super().__init__(message)
        self.best = best

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.best)


def solve(instance: Instance, *, empty_miles: bool = False, **options: Any) -> Result:
    """Find the least imbalance, then the best plan that reaches it.

    The options are the flags of `fairsub solve`: `objective`, `alpha`, `omega`, `solver`,
    `solver_options`, `threads`, `seed`, `method`, `gap`, `time_limit`, `ranker`, `kappa`,
    `pruning`, `tau`, `tau_quantiles`, `burden`, `relative_to`, `max_changes`, `max_burden` and
    `tolerance`. A time-out or Ctrl-C returns the best plan so far, with that status. If the solver
    fails after changes were found, the error has them as `best`. `empty_miles` adds those before
    and after the plan to the summary.
    """
    return (run_with_empty_miles if empty_miles else run)(instance, Options(**options))


def run(instance: Instance, options: Options, started: float | None = None) -> Result:
    """`solve`, with the time limit counted from `started` on the monotonic clock."""
    return _search(
        instance, options, started, lambda found: make_result(instance, run_stages(found), options)
    )


def run_with_empty_miles(
    instance: Instance, options: Options, started: float | None = None
) -> Result:
    """`run`, leaving part of the time limit for the empty miles."""
    from fairsub_pyomo.repositioning import after_solve  # Loads SciPy's graphs and geometry.

    _check_instance(instance)
    started = time.monotonic() if started is None else started
    return after_solve.with_empty_miles(run, instance, options, started)


def portfolio(
    instance: Instance,
    *,
    alphas: Sequence[float] = ALPHAS,
    omegas: Sequence[float] = OMEGAS,
    points: int | None = None,
    **options: Any,
) -> Portfolio:
    """Find plans of least imbalance from the shortest to the fairest, and recommend one.

    `alphas` and `omegas` are the weights to sweep, and `points` is the most plans to spread over
    the frontier. The other options are those of `solve`, but for the objective and its weights.
    """
    if wrong := sorted({"objective", "alpha", "omega"} & set(options)):
        raise InputError(f"A portfolio takes no {wrong[0]}. Give lists as alphas and omegas.")
    sweeps = Sweeps(alphas=alphas, omegas=omegas, points=points)
    return run_portfolio(instance, Options(**options), sweeps)


def run_portfolio(
    instance: Instance, options: Options, sweeps: Sweeps, started: float | None = None
) -> Portfolio:
    return _search(
        instance, options, started, lambda search: build_portfolio(instance, search, sweeps)
    )


def _check_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"Expected an Instance, not {type(instance).__name__}. "
            "Use read_instance(path) or Instance(moves, nodes, compatibility)."
        )


def _search(
    instance: Instance, options: Options, started: float | None, work: Callable[[Search], Found]
) -> Found:
    _check_instance(instance)
    deadline = (time.monotonic() if started is None else started) + options.time_limit
    settings = Settings(options.solver, options.threads, options.seed, options.solver_options)
    guide = None
    if options.ranker is not None:
        from fairsub_pyomo.guide import Guide  # Loads the ranker's libraries.

        guide = Guide(instance, options)
    with (
        listen() as interrupt,
        second_core(options.threads),
        _StoppingSolver(settings, interrupt.stop) as solver,
    ):
        search = Search(instance.network, options, Control(solver, deadline, interrupt.stop), guide)
        solver.check(deadline)
        interrupt.hold()
        found = work(search)
    if solver.failure is None:
        return found
    plan = found.plans[found.recommended] if isinstance(found, Portfolio) else found
    if plan.summary.imbalance < plan.summary.imbalance_before:
        raise UnfinishedError(str(solver.failure), found) from solver.failure
    raise solver.failure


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
