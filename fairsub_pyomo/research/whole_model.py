"""A stage's whole Pyomo model, unpruned, and what its integer variables stand for."""

import logging
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.splitting import split
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.models.goal import CHANGES
from fairsub_pyomo.models.grouped import Grouped
from fairsub_pyomo.models.instantiate import instantiate
from fairsub_pyomo.models.per_move import PerMove
from fairsub_pyomo.options import Options
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.matrix import distance_matrix
from fairsub_pyomo.research.stage_goal import stage_goal
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.search.measures import Measures
from fairsub_pyomo.search.per_move import per_move_model, per_move_pairs
from fairsub_pyomo.search.posing import pose
from fairsub_pyomo.search.submodel import submodel
from fairsub_pyomo.tables.plans.changes import move_ids

logger = logging.getLogger("fairsub_pyomo")


@dataclass(frozen=True, eq=False)
class Variables:
    """The k-th member of `x` is how many moves of `group[k]` get the type `equipment[k]`.

    The switches come first. In the paper's formulation, each group is an arc.
    """

    instance: Instance
    rulebook: Rulebook
    groups: Groups
    switches: Switches
    measures: Measures
    per_move: bool
    group: Ints
    equipment: Ints
    row: Ints
    """Per group, its first row of the moves."""
    count: Ints
    """Per group, its moves."""


@dataclass(frozen=True, eq=False)
class WholeStage:
    variables: Variables
    formulation: PerMove | Grouped
    model: Any


def variables_of(instance: Instance, options: Options, distance: Floats | None = None) -> Variables:
    rulebook, per_move = instance.rulebook.plus(options.rules), options.method == "per-move"
    candidates = pose(rulebook, options, distance)
    groups, switches = candidates.groups, candidates.switches
    if per_move:
        row, group, equipment = per_move_pairs(rulebook, groups, switches, np.arange(len(switches)))
        count: Ints = np.ones(len(row), np.int64)
    else:
        if rulebook.timed:
            singles = split(rulebook, groups, switches)
            groups, switches = singles.groups, singles.switches
        row, group, equipment, count = groups.row, switches.group, switches.equipment, groups.count
    posed = instance, rulebook, groups, switches, candidates.measures
    return Variables(*posed, per_move, group, equipment, row, count)


def whole_model(
    instance: Instance, options: Options, stage: str, imbalance: int | None
) -> WholeStage:
    """The paper's formulation has names for indices, and its variables have no values."""
    distance, out_of_reach = None, 0.0
    if options.seeks_miles:
        distance, out_of_reach = distance_matrix(read_distances(instance))
    variables = variables_of(instance, options, distance)
    goal = stage_goal(instance, options, variables.measures, stage, imbalance, out_of_reach)
    switches = variables.switches
    every, nothing = np.arange(len(switches)), Choice.empty()
    logger.info("Building the model on %s switches", f"{len(switches):,}")
    formulation: PerMove | Grouped
    if variables.per_move:
        formulation = replace(
            per_move_model(variables.rulebook, variables.groups, switches, goal, nothing, every),
            arcs=_arc_names(instance, variables.row),
            burden_kinds=sorted({CHANGES, *goal.burden_kinds}),
            start=None,
        )
    else:
        formulation = submodel(switches, goal, nothing, every)
    return WholeStage(variables, formulation, instantiate(formulation, goal))


def _arc_names(instance: Instance, row: Ints) -> list[str]:
    """The move_id, and in a row of several moves ID#1, ID#2 and so on."""
    ids = move_ids(instance.source.cells, instance.columns, instance.network, row)
    arcs, mark = pl.DataFrame({"id": ids.cast(pl.String), "row": row}), "#"
    while True:
        numbered = pl.concat_str("id", 1 + pl.int_range(pl.len()).over("row"), separator=mark)
        names = arcs.select(pl.when(pl.len().over("row") > 1).then(numbered).otherwise("id"))
        if names.n_unique() == names.height:
            return names.to_series().to_list()
        mark += "#"
