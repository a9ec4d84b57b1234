"""A stage's whole Pyomo model as a file for other solvers, with what each variable stands for."""

import logging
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
from fairsub_pyomo.core.burden import tolerance_over
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.models.goal import Goal, Limit
from fairsub_pyomo.models.instantiate import instantiate
from fairsub_pyomo.options import Options
from fairsub_pyomo.search.per_move import per_move_model, per_move_pairs
from fairsub_pyomo.search.posing import Candidates, pose
from fairsub_pyomo.search.submodel import submodel
from fairsub_pyomo.tables.plans.changes import changes_frame

logger = logging.getLogger("fairsub_pyomo")

STAGES = ("1", "2", "tie-break")
FORMATS = {".lp": ProblemFormat.cpxlp, ".mps": ProblemFormat.mps}


def build_export(
    instance: Instance, options: Options, stage: str, imbalance: int | None
) -> tuple[Any, pl.DataFrame]:
    """The concrete model, and a row for each of its variables `x_0`, `x_1` and so on."""
    network, rulebook = instance.network, instance.rulebook.plus(options.rules)
    candidates = pose(rulebook, options)
    goal = _goal(instance, options, candidates, stage, imbalance)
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
    instance: Instance, options: Options, candidates: Candidates, stage: str, imbalance: int | None
) -> Goal:
    measures = candidates.measures
    if stage == "1":
        return Goal(limits=measures.caps)
    objective = measures.measure(options.metric)
    if imbalance is not None:
        return Goal(objective, imbalance, measures.caps)
    # Later stages hold what earlier ones found, so those are solved here first.
    found = api.run(instance, replace(options, method="auto")).summary
    least = found.imbalance_bound
    imbalance = max(found.imbalance, least + tolerance_over(least, options))
    if found.status not in ("optimal", "within_gap"):
        logger.warning("The model holds the figures of a plan whose status is %s.", found.status)
    if stage == "2":
        return Goal(objective, imbalance, measures.caps)
    return Goal(
        measures.total, imbalance, (*measures.caps, Limit(objective, found.objective_value))
    )
