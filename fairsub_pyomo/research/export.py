"""A stage's whole Pyomo model as a file for other solvers, with what each variable stands for."""

import logging
import math
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from pyomo.opt import ProblemFormat

from fairsub_pyomo import api
from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.splitting import split
from fairsub_pyomo.checking.summary import PROVEN, Summary
from fairsub_pyomo.core.burden import tolerance_over
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.models.goal import ANY_IMBALANCE, Goal, Limit
from fairsub_pyomo.models.instantiate import instantiate
from fairsub_pyomo.options import Options
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.matrix import distance_matrix
from fairsub_pyomo.search.per_move import per_move_model, per_move_pairs
from fairsub_pyomo.search.posing import Candidates, pose
from fairsub_pyomo.search.submodel import submodel
from fairsub_pyomo.tables.plans.changes import changes_frame

logger = logging.getLogger("fairsub_pyomo")

STAGES = ("1", "2", "tie-break")
FORMATS = {".lp": ProblemFormat.cpxlp, ".mps": ProblemFormat.mps}
_ROUNDING = 0.0005
"""The most that a summary's rounding takes off the miles allowed."""


def build_export(
    instance: Instance, options: Options, stage: str, imbalance: int | None
) -> tuple[Any, pl.DataFrame]:
    """The concrete model, and a row for each of its variables `x_0`, `x_1` and so on."""
    network, rulebook = instance.network, instance.rulebook.plus(options.rules)
    distance, out_of_reach = None, 0.0
    if options.seeks_miles:
        distance, out_of_reach = distance_matrix(read_distances(instance))
    candidates = pose(rulebook, options, distance)
    goal = _goal(instance, options, candidates, stage, imbalance, out_of_reach)
    groups, switches = candidates.groups, candidates.switches
    if rulebook.timed and options.method != "per-move":
        singles = split(rulebook, groups, switches)
        groups, switches = singles.groups, singles.switches
    every, nothing = np.arange(len(switches)), Choice.empty()
    logger.info("Building the model on %s switches", f"{len(switches):,}")
    if options.method == "per-move":
        model = instantiate(per_move_model(rulebook, groups, switches, goal, nothing, every), goal)
        group, equipment = per_move_pairs(network, groups, switches, every)
    else:
        model = instantiate(submodel(switches, goal, nothing, every), goal)
        group, equipment = switches.group, switches.equipment
    entries = Plan(groups.row[group], equipment, groups.count[group])
    legend = changes_frame(instance.moves, instance.columns, network, entries).select(
        pl.format("x_{}", pl.int_range(pl.len())).alias("variable"),
        *("origin", "destination", "scheduler", "from_equipment", "to_equipment"),
        pl.col("count").alias("moves"),
        pl.col("move_id").alias("first_move_id"),
    )
    return model, legend


def write_model(model: Any, path: Path) -> None:
    import_module("pyomo.environ")  # Registers the writers.
    format_ = FORMATS[path.suffix.lower()]
    model.write(str(path), format=format_, io_options={"labeler": _label})


def _label(component: Any) -> str:
    """Letters, digits and underscores, which every solver reads."""
    name = component.getname(fully_qualified=True).replace("]", "")
    return "".join(letter if letter.isalnum() else "_" for letter in name)


def _goal(
    instance: Instance,
    options: Options,
    candidates: Candidates,
    stage: str,
    imbalance: int | None,
    out_of_reach: float,
) -> Goal:
    """With the target `both`, Stage 1 is its second step: the miles at the least imbalance."""
    measures = candidates.measures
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
