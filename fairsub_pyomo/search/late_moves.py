"""Which single moves a search under stock may change: all, or on a large network the latest."""

import numpy as np

from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.splitting import Split, latest_first, split
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.working_set import IN_USE
from fairsub_pyomo.rules.rulebook import Rulebook

ALL_UP_TO = 200_000
"""Up to this many changes of single rows, the search has them all."""
DEPTHS = ((0.5, 2), (0.1, 6))
"""A pooled switch whose reduced cost is below the first number gets that many of its moves."""
SPARE = 10
"""A switch that the relaxation uses gets twice its amount in moves, and this many more."""


def choose_moves(
    rulebook: Rulebook, groups: Groups, pricer: Pricer, goal: Goal, then: Measure, every: bool
) -> Split:
    """`pricer` has the pooled switches, and `goal` is Stage 1."""
    pooled, timeline = pricer.switches, rulebook.timeline
    assert timeline is not None
    groups = latest_first(groups, timeline)
    if every or np.diff(groups.starts)[pooled.group].sum() <= ALL_UP_TO:
        return split(rulebook, groups, pooled)
    pricer.bound(goal, round(np.abs(pooled.net).sum()), then)
    return split(rulebook, groups, pooled, _depths(timeline, groups, pricer))


def _depths(timeline: Timeline, groups: Groups, pricer: Pricer) -> Ints:
    """Every switch gets its group's last move if that is harmless, and promising ones get more."""
    pooled = pricer.switches
    depth = timeline.harmless(groups.row[pooled.group], pooled.equipment).astype(np.int64)
    if pricer.base is not None:
        work = pricer.base.work
        reduced = work.reduced_costs()
        for below, moves in DEPTHS:
            depth[reduced < below] = moves
        used = work.amount > IN_USE
        depth[work.index[used]] = SPARE + 2 * np.ceil(work.amount[used])
    return depth
