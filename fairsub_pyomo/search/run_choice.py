"""Which empty runs the solver may choose among, beside some switches."""

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.roads import CellRuns
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.empty_runs import EmptyRuns

NEARBY = 5_000
"""About the most runs in a neighbourhood."""
FEW_RUNS = 100_000
"""The most pairs of cells for which a model with every run is quick."""
MOST_RUNS = 1_000_000
"""The most runs in any model. Each takes over a kilobyte."""


def nearby_runs(switches: Switches, plan: Choice, free: Ints) -> CellRuns:
    """The plan's own runs and the likely ones, outward from the cells that these switches touch."""
    roads = switches.needed_roads
    known = CellRuns.joined(roads.route(switches.net_after(plan.index, plan.amount)), roads.likely)
    reached, chosen = np.zeros(len(switches.net), bool), np.zeros(len(known), bool)
    reached[switches.effect[free].indices] = True
    while chosen.sum() < NEARBY:
        further = reached[known.source] | reached[known.sink]
        if further.sum() == chosen.sum() or (chosen.any() and further.sum() > 1.5 * NEARBY):
            break
        chosen = further
        reached[known.source[chosen]] = reached[known.sink[chosen]] = True
    return known.only(chosen)


def empty_runs(switches: Switches, plan: Choice, free: Ints, offered: CellRuns | None) -> EmptyRuns:
    """The plan's runs stay fixed, unless they touch a cell of the switches or those `offered`."""
    roads, cells = switches.needed_roads, len(switches.net)
    offered = roads.every_run if offered is None else offered
    own = roads.route(switches.net_after(plan.index, plan.amount))
    effect = switches.effect[free]
    touched = np.zeros(cells, bool)
    touched[effect.indices] = touched[offered.source] = touched[offered.sink] = True
    released = touched[own.source] | touched[own.sink]
    runs, held = CellRuns.joined(offered, own.only(released)), own.only(~released)
    touched[runs.source] = touched[runs.sink] = True

    rest, run = plan.without(free), np.arange(len(runs))
    ends = np.append(runs.source, runs.sink), np.append(run, run)
    legs = csr_array((np.repeat([-1.0, 1.0], len(runs)), ends), (cells, len(runs)))
    changes = csr_array(effect.T)
    changes.sum_duplicates()
    changes.eliminate_zeros()
    touched &= (np.diff(changes.indptr) > 0) | (np.diff(legs.indptr) > 0)
    return EmptyRuns(
        cells=np.flatnonzero(touched),
        change_rows=changes[touched],
        run_rows=legs[touched],
        net=(switches.net_after(rest.index, rest.amount) + held.net(cells))[touched],
        length=roads.length(runs),
        fixed_miles=float(roads.length(held) @ held.units),
        mile=roads.typical,
    )
