"""A network and a run's options, as the groups, switches and measures that models are made of."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.candidates.catalogue import Catalogue
from fairsub_pyomo.candidates.costing import Costing, change_costs, cost_range, costing
from fairsub_pyomo.candidates.groups import Groups, pool_moves, single_moves
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.options import Options
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.search.measures import Measures
from fairsub_pyomo.search.sizing import check_runs, generates_switches


@dataclass(frozen=True, eq=False)
class Candidates:
    groups: Groups
    switches: Switches
    measures: Measures
    variables_full: int
    """The binaries of the paper's model: a move and a type that it may have."""
    catalogue: Catalogue | None
    """Given if there are too many switches to build, so that `switches` is only a first list."""


def pose(
    rulebook: Rulebook,
    options: Options,
    distance: Floats | None = None,
    out_of_reach: float = math.inf,
) -> Candidates:
    """With stock, pooled groups are only a relaxation, and must be split to find a plan."""
    earlier = rulebook.earlier
    groups = pool_moves(rulebook, options.in_cost, earlier)
    had = None if earlier is None else earlier.equipment
    catalogue = Catalogue(rulebook, groups, had, None, distance, out_of_reach)
    binaries = int(groups.count @ (catalogue.width + 1))
    partial = generates_switches(catalogue, binaries, options)
    if options.method == "per-move":
        had = None if earlier is None else np.repeat(earlier.equipment, earlier.count)
        catalogue = replace(catalogue, groups=single_moves(rulebook, earlier), earlier=had)
    elif rulebook.timed:
        catalogue = replace(catalogue, rulebook=rulebook.pooled(groups.members, groups.starts))
    switches = catalogue.build(catalogue.first_keys() if partial else None)
    check_runs(switches, options)
    scale = _costing(catalogue, switches, partial) if options.in_cost else None
    if scale:
        catalogue = replace(catalogue, cost_unit=scale.unit)
        catalogue.charge(switches)
    measures = Measures(rulebook.network, options, scale)
    return Candidates(
        catalogue.groups, switches, measures, binaries, catalogue if partial else None
    )


def _costing(catalogue: Catalogue, switches: Switches, partial: bool) -> Costing:
    network, fixed = catalogue.rulebook.network, catalogue.rulebook.fixed
    own = catalogue.costs(switches.group, switches.equipment)
    if partial:
        own = np.append(own, cost_range(network, catalogue.row[catalogue.wide])[0])
    return costing(own, change_costs(network, fixed.row, fixed.equipment), not partial)
