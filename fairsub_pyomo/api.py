"""From an instance to a checked result."""

import signal
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.pricing.halves import second_core
from fairsub_pyomo.result import Result, make_result
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.search import Search
from fairsub_pyomo.search.stages import run_stages
from fairsub_pyomo.solvers import Settings, Solver
from fairsub_pyomo.tradeoff.assembly import build_portfolio
from fairsub_pyomo.tradeoff.portfolio import Portfolio
from fairsub_pyomo.tradeoff.sweeps import ALPHAS, OMEGAS, Sweeps


def solve(instance: Instance, **options: Any) -> Result:
    """Find the least imbalance, then the best plan that reaches it.

    The options are the flags of `fairsub solve`: `objective`, `alpha`, `omega`, `solver`,
    `solver_options`, `threads`, `seed`, `method`, `gap`, `time_limit`, `ranker`, `kappa`,
    `pruning`, `tau` and `tau_quantiles`. A time-out or Ctrl-C returns the best plan so far, with
    that status.
    """
    return run(instance, Options(**options))


def run(instance: Instance, options: Options, started: float | None = None) -> Result:
    """`solve`, with the time limit counted from `started` on the monotonic clock."""
    with open_search(instance, options, started) as search:
        return make_result(instance, run_stages(search), options)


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
    with open_search(instance, options, started) as search:
        return build_portfolio(instance, search, sweeps)


@contextmanager
def open_search(instance: Instance, options: Options, started: float | None) -> Iterator[Search]:
    if not isinstance(instance, Instance):
        raise InputError(
            f"Expected an Instance, not {type(instance).__name__}. "
            "Use read_instance(path) or Instance(moves, nodes, compatibility)."
        )
    deadline = (time.monotonic() if started is None else started) + options.time_limit
    settings = Settings(options.solver, options.threads, options.seed, options.solver_options)
    guide = None
    if options.ranker is not None:
        from fairsub_pyomo.guide import Guide  # Loads the ranker's libraries.

        guide = Guide(instance, options)
    with (
        _catch_interrupt() as interrupted,
        second_core(options.threads),
        Solver(settings, interrupted) as solver,
    ):
        search = Search(instance.network, options, Control(solver, deadline, interrupted), guide)
        solver.check()
        yield search


@contextmanager
def _catch_interrupt() -> Iterator[threading.Event]:
    """Turn Ctrl-C into an event that every step polls. Only the main thread gets signals."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupted
        return
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous or signal.SIG_DFL)
