"""What a stage's whole model minimises, and what it holds from the stages before it."""

import logging
import math
from dataclasses import replace

from fairsub_pyomo import api
from fairsub_pyomo.checking.summary import PROVEN, Summary
from fairsub_pyomo.core.burden import tolerance_over
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.models.goal import ANY_IMBALANCE, Goal, Limit
from fairsub_pyomo.options import Options
from fairsub_pyomo.search.measures import Measures

logger = logging.getLogger("fairsub_pyomo")

STAGES = ("1", "2", "tie-break")
_ROUNDING = 0.0005
"""The most that a summary's rounding takes off the miles allowed."""


def stage_goal(
    instance: Instance,
    options: Options,
    measures: Measures,
    stage: str,
    imbalance: int | None,
    out_of_reach: float,
) -> Goal:
    """With the target `both`, Stage 1 is its second step: the miles at the least imbalance."""
    if stage == "1" and options.target == "both":
        least = _solved(instance, replace(options, target="imbalance", tolerance=0)).imbalance
        return Goal(None, least, measures.caps, math.inf)
    if stage == "1" and options.target == "miles":
        return Goal(None, ANY_IMBALANCE, measures.caps, math.inf)
    if stage == "1":
        return Goal(limits=measures.caps)
    objective = measures.measure(options.metric)
    if imbalance is not None and not options.seeks_miles:
        return Goal(objective, imbalance, measures.caps)
    found, miles = _solved(instance, options), None
    if found.miles_allowed is not None and found.empty_miles:
        after = found.empty_miles.after
        miles = found.miles_allowed + _ROUNDING + out_of_reach * after.units_unreached
        if imbalance is None:
            imbalance = found.imbalance if options.target == "both" else ANY_IMBALANCE
    else:
        least = found.imbalance_bound
        imbalance = max(found.imbalance, least + tolerance_over(least, options))
    if stage == "2":
        return Goal(objective, imbalance, measures.caps, miles)
    limits = (*measures.caps, Limit(objective, found.objective_value))
    return Goal(measures.total, imbalance, limits, miles)


def _solved(instance: Instance, options: Options) -> Summary:
    """Later stages hold what earlier ones found, so those are solved here first."""
    found = api.run(instance, replace(options, method="auto")).summary
    if found.status not in PROVEN:
        logger.warning("The model holds the figures of a plan whose status is %s.", found.status)
    return found
