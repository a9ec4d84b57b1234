"""Empty miles as the last step of a solve, which must never cost the user the plan."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace

from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.measure import measure
from fairsub_pyomo.results.result import Result, shown_plan
from fairsub_pyomo.runtime.interrupts import listen

logger = logging.getLogger("fairsub_pyomo")

SEARCH_SHARE = 0.8
"""Of the time limit, the most that the search for the plan may take."""


def with_empty_miles(
    run: Callable[[Instance, Options, float], Result],
    instance: Instance,
    options: Options,
    started: float,
) -> Result:
    """Refuse bad distances before `run` starts. A later failure is only a warning."""
    distances = read_distances(instance)
    with listen():
        search = replace(options, time_limit=SEARCH_SHARE * options.time_limit)
        result, solved = run(instance, search, started), time.monotonic()
        try:
            found = measure(instance.network, shown_plan(result).plan, distances, options, started)
        except (FairsubError, MemoryError, KeyboardInterrupt) as error:
            cause = str(error) or type(error).__name__
            logger.warning("The plan is kept without its empty %s. %s", distances.unit, cause)
            return result
    seconds = result.summary.seconds | {"empty_miles": round(time.monotonic() - solved, 3)}
    result.summary = replace(result.summary, empty_miles=found.summary, seconds=seconds)
    return result
