"""The `per-move` method: the paper's model as printed goes to the solver."""

import numpy as np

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
    """Needs one group per move."""

    def __init__(self, rulebook: Rulebook, moves: Groups, switches: Switches, control: Control):
        super().__init__(switches, control)
        self.rulebook, self.moves = rulebook, moves

    def solve_on(self, incumbent: Incumbent, free: Ints) -> float:
        goal, plan = incumbent.goal, incumbent.choice
        formulation = per_move_model(self.rulebook, self.moves, self.switches, goal, plan, free)
        return solve_model(self.control, incumbent, formulation, free)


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
