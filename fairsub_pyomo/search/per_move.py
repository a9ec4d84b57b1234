"""The `per-move` method: the paper's model as printed goes to the solver."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.goal import CHANGES, Goal
from fairsub_pyomo.models.per_move import PerMove
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.method import WholeModel
from fairsub_pyomo.search.mip import solve_model
from fairsub_pyomo.search.run_choice import empty_runs
from fairsub_pyomo.search.submodel import rule_rows


class PerMoveMethod(WholeModel):
    """Needs one group per move. If `pruned`, a move that has no switch left gets no variable."""

    def __init__(
        self, rulebook: Rulebook, moves: Groups, switches: Switches, control: Control, pruned: bool
    ):
        super().__init__(switches, control)
        self.rulebook, self.moves, self.pruned = rulebook, moves, pruned

    def solve_on(self, incumbent: Incumbent, free: Ints) -> float:
        goal, plan = incumbent.goal, incumbent.choice
        formulation = per_move_model(self.rulebook, self.moves, self.switches, goal, plan, free)
        if self.pruned:
            formulation = _without_idle_arcs(formulation)
        return solve_model(self.control, incumbent, formulation, free)


def _without_idle_arcs(model: PerMove) -> PerMove:
    """Leave out the arcs whose only resource is the planned one. The switches stay first."""
    is_open = np.bincount(model.pair_arc, minlength=len(model.arcs)) > 1
    idle, stays = ~is_open, is_open[model.pair_arc]
    moves = np.zeros((len(model.nodes), len(model.resources)), np.int64)
    np.add.at(moves, (model.destination[idle], model.planned[idle]), 1)
    np.subtract.at(moves, (model.origin[idle], model.planned[idle]), 1)
    return replace(
        model,
        arcs=range(is_open.sum()),
        origin=model.origin[is_open],
        destination=model.destination[is_open],
        planned=model.planned[is_open],
        pair_arc=(np.cumsum(is_open) - 1)[model.pair_arc[stays]],
        pair_resource=model.pair_resource[stays],
        settled=(np.cumsum(stays) - 1)[model.settled],
        start=None if model.start is None else model.start[stays],
        pruned_flow=moves @ csr_array(model.quantity),
    )


def per_move_pairs(
    rulebook: Rulebook, moves: Groups, switches: Switches, free: Ints
) -> tuple[Ints, Ints, Ints]:
    """Each arc's row of the moves, and each pair's arc and type.

    The arcs are `moves`, then the moves whose change is fixed. The pairs are the switches in
    `free`, then each arc with its planned type, then the fixed changes.
    """
    fixed = rulebook.fixed
    row = np.append(moves.row, np.repeat(fixed.row, fixed.count))
    every, settled = np.arange(len(row)), np.repeat(fixed.equipment, fixed.count)
    arc = np.concatenate([switches.group[free], every, every[len(moves.row) :]])
    planned = rulebook.network.equipment[row]
    return row, arc, np.concatenate([switches.equipment[free], planned, settled])


def per_move_model(
    rulebook: Rulebook, moves: Groups, switches: Switches, goal: Goal, plan: Choice, free: Ints
) -> PerMove:
    """Arcs are numbered, and `plan` is the start."""
    network, composites = rulebook.network, rulebook.network.fleet.composites
    row, arc, equipment = per_move_pairs(rulebook, moves, switches, free)
    settled = np.arange(len(free) + len(row), len(arc))
    charged = [kind for kind in goal.burden_kinds if kind != CHANGES]
    return PerMove(
        nodes=network.node_names,
        arcs=range(len(row)),
        resources=network.equipment_names,
        units=network.unit_names,
        schedulers=network.scheduler_names,
        origin=network.origin[row],
        destination=network.destination[row],
        planned=network.equipment[row],
        owner=network.node_scheduler,
        quantity=composites.quantity if composites else np.eye(len(network.unit_names), dtype=int),
        pair_arc=arc,
        pair_resource=equipment,
        settled=settled,
        burden_kinds=goal.burden_kinds,
        charge={kind: switches.burdens[kind][free] for kind in charged},
        settled_charge={kind: switches.already(kind) for kind in charged},
        start=np.concatenate([plan.at(free), switches.room(plan), np.repeat([0, 1], len(settled))]),
        rule_rows=rule_rows(switches, Choice.empty(), free),
        empty_runs=None if goal.miles is None else empty_runs(switches, plan, free, None),
    )
