"""The `per-move` method: the paper's model as printed goes to the solver."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.models.per_move import PerMove
from fairsub_pyomo.network import Network
from fairsub_pyomo.pricing.groups import Groups
from fairsub_pyomo.pricing.switches import Switches
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.method import Method
from fairsub_pyomo.search.mip import solve_model
from fairsub_pyomo.search.progress import Progress
from fairsub_pyomo.search.submodel import rows_by


class PerMoveMethod(Method):
    """Needs one group per move. Its columns are the switches, then each move's planned type."""

    def __init__(self, network: Network, moves: Groups, switches: Switches, control: Control):
        super().__init__(switches, control)
        self.move = np.concatenate([switches.group, np.arange(len(moves.row))])
        row = moves.row[self.move]
        equipment = np.concatenate([switches.equipment, network.equipment[moves.row]])
        types, pairs = len(network.equipment_names), np.arange(len(row))
        ends = np.concatenate([network.destination[row], network.origin[row]]).astype(np.int64)
        cells, cell = np.unique(ends * types + np.tile(equipment, 2), return_inverse=True)
        signs = np.repeat([1.0, -1.0], len(row))
        self.flow = csr_array((signs, (cell, np.tile(pairs, 2))), (len(cells), len(row)))
        self.flow.eliminate_zeros()

    def minimise(self, progress: Progress) -> None:
        switches, every = self.switches, np.arange(len(self.switches))
        formulation = PerMove(
            start=np.concatenate([progress.choice.at(every), switches.room(progress.choice)]),
            flow_rows=self.flow,
            move_rows=rows_by(self.move, np.ones(len(self.move)), len(switches.group_count)),
            schedulers=switches.schedulers,
            effort_rows={
                name: rows_by(switches.scheduler, switches.tallies[name], switches.schedulers)
                for name in progress.goal.tallies
            },
        )
        progress.prove(solve_model(self.control, progress, formulation, every, every))
