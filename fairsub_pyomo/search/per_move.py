"""The `per-move` method: the paper's model as printed goes to the solver."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.switches import Switches, carried
from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.models.per_move import PerMove
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.method import WholeModel
from fairsub_pyomo.search.mip import solve_model
from fairsub_pyomo.search.run_choice import empty_runs
from fairsub_pyomo.search.submodel import rows_by, rule_rows


class PerMoveMethod(WholeModel):
    """Needs one group per move."""

    def __init__(self, rulebook: Rulebook, moves: Groups, switches: Switches, control: Control):
        super().__init__(switches, control)
        self.rulebook, self.moves = rulebook, moves

    def solve_on(self, incumbent: Incumbent, free: Ints) -> float:
        goal, plan = incumbent.goal, incumbent.choice
        formulation = per_move_model(self.rulebook, self.moves, self.switches, goal, plan, free)
        return solve_model(self.control, incumbent, formulation, free, np.arange(len(free)))


def per_move_pairs(
    network: Network, moves: Groups, switches: Switches, free: Ints
) -> tuple[Ints, Ints]:
    """The move and type of each column: the switches in `free`, then each move's planned type."""
    move = np.concatenate([switches.group[free], np.arange(len(moves.count))])
    return move, np.concatenate([switches.equipment[free], network.equipment[moves.row]])


def per_move_model(
    rulebook: Rulebook, moves: Groups, switches: Switches, goal: Goal, plan: Choice, free: Ints
) -> PerMove:
    network, fixed = rulebook.network, rulebook.fixed
    move, equipment = per_move_pairs(network, moves, switches, free)
    owner = switches.scheduler[free]
    flow = _flow_rows(
        network, np.append(moves.row[move], fixed.row), np.append(equipment, fixed.equipment)
    )
    return PerMove(
        start=np.concatenate([plan.at(free), switches.room(plan)]),
        flow_rows=flow[:, : len(move)],
        fixed_net=flow[:, len(move) :] @ fixed.count,
        move_rows=rows_by(move, np.ones(len(move)), len(moves.count)),
        schedulers=switches.schedulers,
        burden_rows={
            name: rows_by(owner, switches.burdens[name][free], switches.schedulers)
            for name in goal.burden_kinds
        },
        fixed_burden={name: switches.already(name) for name in goal.burden_kinds},
        rule_rows=rule_rows(switches, Choice.empty(), free),
        empty_runs=None if goal.miles is None else empty_runs(switches, plan, free, None),
    )


def _flow_rows(network: Network, row: Ints, equipment: Ints) -> csr_array:
    keys, amounts = carried(network, network.origin[row], network.destination[row], equipment)
    cells, cell = np.unique(keys.ravel(), return_inverse=True)
    pair = np.repeat(np.arange(len(row)), keys.shape[1])
    flow = csr_array((amounts.ravel().astype(float), (cell, pair)), (len(cells), len(row)))
    flow.eliminate_zeros()
    return flow
