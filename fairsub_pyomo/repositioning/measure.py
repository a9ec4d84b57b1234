"""The empty miles of one plan, on the chosen solver and within the time limit."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from fairsub_pyomo.core.network import Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.narrative.mileage import not_comparable
from fairsub_pyomo.options import Options
from fairsub_pyomo.repositioning.distances import Distances
from fairsub_pyomo.repositioning.gauge import EmptyMiles, Gauge
from fairsub_pyomo.repositioning.transport import Transport
from fairsub_pyomo.runtime.interrupts import listen
from fairsub_pyomo.runtime.time_limit import GRACE_SECONDS
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.solvers import Settings, Solver

logger = logging.getLogger("fairsub_pyomo")


def measure(
    network: Network, plan: Plan, distances: Distances, options: Options, started: float
) -> EmptyMiles:
    """`empty_miles` for a valid plan, with the time limit counted from `started`."""
    deadline = started + options.time_limit
    settings = Settings(options.solver, options.threads, options.seed, options.solver_options)
    with listen() as interrupt, Solver(settings, interrupt.stop) as solver:
        control = Control(solver, deadline, interrupt.stop)
        solver.check(deadline)
        interrupt.hold()
        check = giving_up(deadline, distances.unit)
        found = Gauge(network, distances, options, check, Transport(control).least).measure(plan)
        control.stopped()
    summary = found.summary
    if not summary.comparable:
        logger.warning("%s", not_comparable(summary))
    if summary.status != "optimal" and control.stop:
        return replace(found, summary=replace(summary, status=control.stop))
    return found


def giving_up(deadline: float, unit: str) -> Callable[[], None]:
    """A check that raises once Ctrl-C or the time limit has waited long enough."""
    give_up = cache(lambda: max(deadline, time.monotonic()) + GRACE_SECONDS)

    def check() -> None:
        with listen() as interrupt:
            if interrupt.impatient:
                raise KeyboardInterrupt(f"The empty {unit} were not yet known.")
        if give_up() < time.monotonic():
            raise FairsubError(
                f"The time limit was reached before the distances for empty {unit} "
                "were known. Give a longer --time-limit."
            )

    return check
