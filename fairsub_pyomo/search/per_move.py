"""The `per-move` method: the paper's model as printed goes to the solver."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.models.per_move import PerMove
from fairsub_pyomo.network import Ints, Network
from fairsub_pyomo.pricing.groups import Groups
from fairsub_pyomo.pricing.switches import Switches, carried
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.method import WholeModel
from fairsub_pyomo.search.mip import solve_model
from fairsub_pyomo.search.progress import Progress
from fairsub_pyomo.search.submodel import rows_by


class PerMoveMethod(WholeModel):
    """Needs one group per move. Its columns are the switches, then each move's planned type."""

    def __init__(self, network: Network, moves: Groups, switches: Switches, control: Control):
        super().__init__(switches, control)
        self.network, self.row = network, moves.row

    def solve_on(self, progress: Progress, free: Ints) -> float:
        switches, moves = self.switches, len(self.row)
        move = np.concatenate([switches.group[free], np.arange(moves)])
        equipment = np.concatenate([switches.equipment[free], self.network.equipment[self.row]])
        owner = switches.scheduler[free]
        formulation = PerMove(
            start=np.concatenate([progress.choice.at(free), switches.room(progress.choice)]),
            flow_rows=_flow_rows(self.network, self.row[move], equipment),
            move_rows=rows_by(move, np.ones(len(move)), moves),
            schedulers=switches.schedulers,
            effort_rows={
                name: rows_by(owner, switches.tallies[name][free], switches.schedulers)
                for name in progress.goal.tallies
            },
        )
        return solve_model(self.control, progress, formulation, free, np.arange(len(free)))


def _flow_rows(network: Network, row: Ints, equipment: Ints) -> csr_array:
    keys, amounts = carried(network, network.origin[row], network.destination[row], equipment)
    cells, cell = np.unique(keys.ravel(), return_inverse=True)
    pair = np.repeat(np.arange(len(row)), keys.shape[1])
    flow = csr_array((amounts.ravel().astype(float), (cell, pair)), (len(cells), len(row)))
    flow.eliminate_zeros()
    return flow
