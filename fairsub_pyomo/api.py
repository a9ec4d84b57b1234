"""From an instance to a checked result."""

import logging
import time
from collections.abc import Sequence
from typing import Any

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Frame, Instance, check_instance, with_stock
from fairsub_pyomo.options import Options
from fairsub_pyomo.portfolios.assembly import build_portfolio
from fairsub_pyomo.portfolios.portfolio import Portfolio
from fairsub_pyomo.portfolios.sweeps import ALPHAS, OMEGAS, Sweeps
from fairsub_pyomo.results.result import Result, make_result
from fairsub_pyomo.search.stages import run_stages
from fairsub_pyomo.supervision import supervise
from fairsub_pyomo.tables.formats.files import StrPath

logger = logging.getLogger("fairsub_pyomo")


def solve(
    instance: Instance,
    *,
    empty_miles: bool = False,
    stock: StrPath | Frame | None = None,
    turnaround: float | None = None,
    **options: Any,
) -> Result:
    """Find the least imbalance, then the best plan that reaches it.

    The options are the flags of `fairsub solve`: `objective`, `alpha`, `omega`, `solver`,
    `solver_options`, `threads`, `seed`, `method`, `gap`, `time_limit`, `ranker`, `kappa`,
    `pruning`, `tau`, `tau_quantiles`, `burden`, `relative_to`, `max_changes`, `max_burden` and
    `tolerance`. `rules` lists `Rule` objects of your own. `stock` and `turnaround` override those
    that the instance was read with.

    A time-out or Ctrl-C returns the best plan so far, with that status. If the solver
    fails after changes were found, the error has them as `best`. `empty_miles` adds those before
    and after the plan to the summary.
    """
    instance = with_stock(instance, stock, turnaround)
    return (run_with_empty_miles if empty_miles else run)(instance, Options.of(options))


def run(instance: Instance, options: Options, started: float | None = None) -> Result:
    """`solve`, with the time limit counted from `started` on the monotonic clock."""
    metric = options.metric
    for weight in ("alpha", "omega"):
        if getattr(options, weight) != getattr(Options, weight) and weight not in metric.parameters:
            logger.warning("%s has no effect on the objective %s.", weight, metric.name)
    return supervise(
        instance, options, started, lambda found: make_result(instance, run_stages(found), options)
    )


def run_with_empty_miles(
    instance: Instance, options: Options, started: float | None = None
) -> Result:
    """`run`, leaving part of the time limit for the empty miles."""
    from fairsub_pyomo.repositioning import after_solve  # Loads SciPy's graphs and geometry.

    check_instance(instance)
    started = time.monotonic() if started is None else started
    return after_solve.with_empty_miles(run, instance, options, started)


def portfolio(
    instance: Instance,
    *,
    alphas: Sequence[float] = ALPHAS,
    omegas: Sequence[float] = OMEGAS,
    points: int | None = None,
    stock: StrPath | Frame | None = None,
    turnaround: float | None = None,
    **options: Any,
) -> Portfolio:
    """Find plans of least imbalance from the shortest to the fairest, and recommend one.

    `alphas` and `omegas` are the weights to sweep, and `points` is the most plans to spread over
    the frontier. The other options are those of `solve`, but for the objective and its weights.
    """
    if wrong := sorted({"objective", "alpha", "omega"} & set(options)):
        raise InputError(f"A portfolio takes no {wrong[0]}. Give lists as alphas and omegas.")
    sweeps = Sweeps(alphas=alphas, omegas=omegas, points=points)
    return run_portfolio(with_stock(instance, stock, turnaround), Options.of(options), sweeps)


def run_portfolio(
    instance: Instance, options: Options, sweeps: Sweeps, started: float | None = None
) -> Portfolio:
    return supervise(
        instance, options, started, lambda search: build_portfolio(instance, search, sweeps)
    )
