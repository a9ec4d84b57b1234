"""From an instance and a plan to the empty miles before and after it."""

import logging
import time
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from fairsub_pyomo.checking.mileage import EmptyMilesSummary
from fairsub_pyomo.core.balance import net_flows
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.instance import Instance, check_instance
from fairsub_pyomo.narrative.mileage import describe_empty_miles, not_comparable
from fairsub_pyomo.options import Options
from fairsub_pyomo.repositioning.distances import Distances, read_distances
from fairsub_pyomo.repositioning.runs import Runs, empty_runs
from fairsub_pyomo.repositioning.scoring import score_runs
from fairsub_pyomo.repositioning.transport import Transport
from fairsub_pyomo.results.verification import read_plan
from fairsub_pyomo.runtime.interrupts import listen
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.solvers import Settings, Solver
from fairsub_pyomo.tables.formats.files import StrPath

logger = logging.getLogger("fairsub_pyomo")

GRACE_SECONDS = 5.0
"""After the time limit, how long the remaining units may take to get runs with no solver."""


@dataclass(frozen=True, eq=False)
class EmptyMiles:
    """What `empty_miles` found. Printing it says so in words."""

    summary: EmptyMilesSummary
    runs: pl.DataFrame = field(repr=False)
    """`when` (before or after), `unit`, `origin`, `destination`, `count`, and `miles` or `km`."""

    def __str__(self) -> str:
        return describe_empty_miles(self.summary)


def empty_miles(
    instance: Instance,
    changes: StrPath | pl.DataFrame,
    *,
    distance: str = "auto",
    solver: str = Options.solver,
    solver_options: dict[str, str | int | float | bool] | None = None,
    threads: int | None = None,
    seed: int = Options.seed,
    time_limit: float = Options.time_limit,
) -> EmptyMiles:
    """The least empty miles that restore balance, without the changes and with them.

    `changes` is a frame, file or results folder that passes `verify`. `distance` is `coordinates`,
    `lanes`, or `auto` for the first of those that the instance has. A time-out or Ctrl-C returns
    the best runs so far with their bounds, or raises if some distances were still unknown.
    """
    started = time.monotonic()
    check_instance(instance)
    options = Options(
        solver=solver,
        solver_options=solver_options or {},
        threads=threads,
        seed=seed,
        time_limit=time_limit,
    )
    plan, verdict = read_plan(instance, changes)
    if not verdict.ok:
        raise InputError(
            f"The plan does not pass verify: {verdict.problems[0]} Correct it, or solve again."
        )
    return measure(instance.network, plan, read_distances(instance, distance), options, started)


def measure(
    network: Network, plan: Plan, distances: Distances, options: Options, started: float
) -> EmptyMiles:
    """`empty_miles` for a valid plan, with the time limit counted from `started`."""
    nets = {"before": net_flows(network), "after": net_flows(network, plan)}
    found: dict[str, list[Runs]] = {"before": [], "after": []}
    deadline = started + options.time_limit
    give_up = max(deadline, time.monotonic()) + GRACE_SECONDS
    settings = Settings(options.solver, options.threads, options.seed, options.solver_options)
    with listen() as interrupt, Solver(settings, interrupt.stop) as solver:

        def check() -> None:
            if interrupt.impatient:
                raise KeyboardInterrupt(f"The empty {distances.unit} were not yet known.")
            if time.monotonic() > give_up:
                raise FairsubError(
                    f"The time limit was reached before the distances for empty {distances.unit} "
                    "were known. Give a longer --time-limit."
                )

        control = Control(solver, deadline, interrupt.stop)
        solver.check(deadline)
        interrupt.hold()
        transport, kinds = Transport(control), len(network.unit_names)
        for unit, name in enumerate(network.unit_names):
            logger.info("Empty %s for %s, %d of %d", distances.unit, name, unit + 1, kinds)
            old, new = (net[:, unit] for net in nets.values())
            runs = empty_runs(unit, old, distances, transport, check)
            found["before"] += runs
            if not np.array_equal(old, new):
                runs = empty_runs(unit, new, distances, transport, check)
            found["after"] += runs
        control.stopped()

    scored = {when: score_runs(network, net, found[when]) for when, net in nets.items()}
    before, after = scored["before"][0], scored["after"][0]
    proven = before.miles_bound == before.miles and after.miles_bound == after.miles
    summary = EmptyMilesSummary(
        status="optimal" if proven else control.stop or "feasible",
        distance=distances.name,
        before=before,
        after=after,
        miles_saved=round(before.miles - after.miles, 3),
        comparable=before.units_unreached == after.units_unreached,
        distance_unit=distances.unit,
    )
    if not summary.comparable:
        logger.warning("%s", not_comparable(summary))
    frames = [
        rows.select(pl.lit(when).alias("when"), pl.all()) for when, (_, rows) in scored.items()
    ]
    return EmptyMiles(summary, pl.concat(frames).rename({"miles": distances.unit}))
