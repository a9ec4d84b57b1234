"""Empty miles on request: for any plan that verifies, or as the last step of a solve."""

import time
from dataclasses import replace

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance, check_instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.repositioning.distances import Distances, read_distances
from fairsub_pyomo.repositioning.gauge import EmptyMiles
from fairsub_pyomo.repositioning.measure import measure
from fairsub_pyomo.results.result import Result, sparing_the_plan
from fairsub_pyomo.results.verification import audit_plan
from fairsub_pyomo.tables.formats.files import StrPath
from fairsub_pyomo.tables.table import UserFrame


def empty_miles(
    instance: Instance,
    changes: StrPath | UserFrame,
    *,
    distance: str = "auto",
    price_per_mile: float | None = None,
    co2_per_mile: float | None = None,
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
        price_per_mile=price_per_mile,
        co2_per_mile=co2_per_mile,
        solver=solver,
        solver_options=solver_options or {},
        threads=threads,
        seed=seed,
        time_limit=time_limit,
    )
    plan, verdict = audit_plan(instance, changes)
    if not verdict.ok:
        raise InputError(
            f"The plan does not pass verify: {verdict.problems[0]} Correct it, or solve again."
        )
    return measure(instance.network, plan, read_distances(instance, distance), options, started)


def with_empty_miles(
    result: Result, distances: Distances, options: Options, started: float
) -> Result:
    """A failure is only a warning."""
    instance, plan, solved = result._instance, result._plan, time.monotonic()
    with sparing_the_plan(distances.unit):
        found = measure(instance.network, plan, distances, options, started)
        seconds = result.summary.seconds | {"empty_miles": round(time.monotonic() - solved, 3)}
        summary = replace(result.summary, empty_miles=found.summary, seconds=seconds)
        return Result(instance, plan, summary, options.label, found.runs)
    return result
