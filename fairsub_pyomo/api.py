"""From an instance to a checked result."""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fairsub_pyomo.carry import options_of
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Frame, Instance, check_instance, with_stock
from fairsub_pyomo.options import Options
from fairsub_pyomo.portfolios.assembly import build_portfolio
from fairsub_pyomo.portfolios.portfolio import Portfolio
from fairsub_pyomo.portfolios.sweeps import ALPHAS, OMEGAS, Sweeps
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.gauge import Gauge
from fairsub_pyomo.repositioning.measure import giving_up
from fairsub_pyomo.repositioning.unasked import is_too_large, unasked_gauge
from fairsub_pyomo.results.empty_miles import with_empty_miles
from fairsub_pyomo.results.result import Result, make_result
from fairsub_pyomo.runtime.interrupts import listen
from fairsub_pyomo.search.stages import run_stages
from fairsub_pyomo.supervision import supervise
from fairsub_pyomo.tables.formats.files import StrPath

logger = logging.getLogger("fairsub_pyomo")

SEARCH_SHARE = 0.8
"""Of the time limit, the most that the search may take if empty miles are asked for after it."""


def solve(
    instance: Instance,
    *,
    empty_miles: bool = False,
    stock: StrPath | Frame | None = None,
    turnaround: float | None = None,
    **options: Any,
) -> Result:
    """Find the least imbalance or empty miles, then the best plan that reaches it.

    The options are the flags of `fairsub solve`: `objective`, `alpha`, `omega`, `solver`,
    `solver_options`, `threads`, `seed`, `method`, `gap`, `time_limit`, `ranker`, `kappa`,
    `pruning`, `tau`, `tau_quantiles`, `burden`, `relative_to`, `max_changes`, `max_burden`,
    `tolerance`, `target`, `price_per_mile` and `co2_per_mile`. `rules` lists `Rule` objects of your
    own. `stock` and `turnaround` override those that the instance was read with. `carry` lists
    earlier weeks, as results folders or `Result` objects, whose burdens count in fairness.
    `solver_settings` is the file that tuning saved. Options that are given win over it.

    A time-out or Ctrl-C returns the best plan so far, with that status. If the solver
    fails after changes were found, the error has them as `best`. `empty_miles` adds those before
    and after the plan to the summary, however large the network.
    """
    instance = with_stock(instance, stock, turnaround)
    return (run_with_empty_miles if empty_miles else run)(instance, options_of(options))


def run(instance: Instance, options: Options, started: float | None = None) -> Result:
    """`solve`, with the time limit counted from `started` on the monotonic clock."""
    if options.values_miles and not options.seeks_miles:
        return run_with_empty_miles(instance, options, started)
    started = time.monotonic() if started is None else started
    return search_for_plan(instance, options, started, *_gauge(instance, options))


def run_with_empty_miles(
    instance: Instance, options: Options, started: float | None = None
) -> Result:
    """`run`, leaving part of the time limit for the empty miles."""
    if options.seeks_miles:
        return run(instance, options, started)
    check_instance(instance)
    started = time.monotonic() if started is None else started
    distances = read_distances(instance)
    with listen():
        result = search_for_plan(instance, _leaving_time(options), started)
        return with_empty_miles(result, distances, options, started)


def search_for_plan(
    instance: Instance,
    options: Options,
    started: float,
    gauge: Gauge | None = None,
    miles_left_out: bool = False,
) -> Result:
    """`run` with the given gauge of empty miles, or with none."""
    metric = options.metric
    for weight in ("alpha", "omega"):
        if getattr(options, weight) != getattr(Options, weight) and weight not in metric.parameters:
            logger.warning("%s has no effect on the objective %s.", weight, metric.name)
    return supervise(
        instance,
        options,
        started,
        lambda search: make_result(instance, run_stages(search), options, gauge, miles_left_out),
        gauge,
    )


def _gauge(instance: Instance, options: Options) -> tuple[Gauge | None, bool]:
    """What measures the plans' empty miles, and whether the network's size leaves them out."""
    check_instance(instance)
    if options.seeks_miles:
        return Gauge(instance.network, read_distances(instance), options), False
    return (None, True) if is_too_large(instance) else (unasked_gauge(instance, options), False)


def _leaving_time(options: Options) -> Options:
    return replace(options, time_limit=SEARCH_SHARE * options.time_limit)


def portfolio(
    instance: Instance,
    *,
    alphas: Sequence[float] = ALPHAS,
    omegas: Sequence[float] = OMEGAS,
    points: int | None = None,
    empty_miles: bool = False,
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
    instance = with_stock(instance, stock, turnaround)
    return run_portfolio(instance, options_of(options), sweeps, empty_miles=empty_miles)


def run_portfolio(
    instance: Instance,
    options: Options,
    sweeps: Sweeps,
    started: float | None = None,
    empty_miles: bool = False,
) -> Portfolio:
    check_instance(instance)
    started = time.monotonic() if started is None else started
    gauge: Gauge | None
    if (empty_miles or options.values_miles) and not options.seeks_miles:
        check = giving_up(started + options.time_limit, instance.distance_unit)
        gauge, left_out = Gauge(instance.network, read_distances(instance), options, check), False
        options = _leaving_time(options)
    else:
        gauge, left_out = _gauge(instance, options)
    return supervise(
        instance,
        options,
        started,
        lambda search: build_portfolio(instance, search, sweeps, gauge, left_out),
        gauge,
    )
