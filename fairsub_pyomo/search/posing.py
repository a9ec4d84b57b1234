"""A network and a run's options, as the groups, switches and measures that models are made of."""

import math
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.candidates.costing import cost_switches
from fairsub_pyomo.candidates.groups import Groups, pool_moves, single_moves
from fairsub_pyomo.candidates.substitutes import substitute_counts
from fairsub_pyomo.candidates.switches import Switches, build_switches
from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.models.goal import COST, NEW
from fairsub_pyomo.options import Options
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.search.measures import Measures
from fairsub_pyomo.search.run_choice import MOST_RUNS

PER_MOVE_UP_TO = 20_000_000


@dataclass(frozen=True, eq=False)
class Candidates:
    groups: Groups
    switches: Switches
    measures: Measures
    variables_full: int
    """The binaries of the paper's model: a move and a type that it may have."""


def pose(
    rulebook: Rulebook,
    options: Options,
    distance: Floats | None = None,
    out_of_reach: float = math.inf,
) -> Candidates:
    """With stock, pooled groups are only a relaxation, and must be split to find a plan."""
    earlier = rulebook.earlier
    groups = pool_moves(rulebook, options.in_cost, earlier)
    binaries = int(groups.count @ (substitute_counts(rulebook, groups.row, groups.count) + 1))
    if options.method == "per-move":
        if binaries > PER_MOVE_UP_TO:
            raise InputError(
                f"The per-move model would have {binaries:,} binaries, and at most "
                f"{PER_MOVE_UP_TO:,} are allowed. Use another --method."
            )
        groups = single_moves(rulebook, earlier)
    elif rulebook.timed:
        rulebook = rulebook.pooled(groups.members, groups.starts)
    switches = build_switches(rulebook, groups, distance, out_of_reach)
    if options.method in ("grouped", "per-move") and (pairs := switches.run_pairs) > MOST_RUNS:
        raise InputError(
            f"The {options.method} model would choose among {pairs:,} empty runs, and at most "
            f"{MOST_RUNS:,} are allowed. Use --method priced, or leave --method out."
        )
    if earlier is not None:
        types = np.repeat(earlier.equipment, earlier.count if options.method == "per-move" else 1)
        had = np.append(np.full(len(groups.count) - len(types), -1), types)
        switches.burdens[NEW] = (switches.equipment != had[switches.group]).astype(float)
    costing = cost_switches(rulebook, groups, switches) if options.in_cost else None
    if costing:
        switches.burdens[COST], switches.borne[COST] = costing.cost, costing.borne
    return Candidates(groups, switches, Measures(rulebook.network, options, costing), binaries)
