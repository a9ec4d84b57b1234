"""Which single moves a search under stock may change: all, or on a large network the latest."""

from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.splitting import SplitGroups, latest_first, split
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.core.per_cell import PerCell
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.models.goal import NEW, Goal, Measure
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.search.fair_rounding import FLAT

ALL_UP_TO = 200_000
"""Up to this many changes of single rows, the search has them all."""
ALL_IF_NEEDED_UP_TO = 2_000_000
"""And up to this many, if no plan is found among the chosen ones."""
BEFORE_SHORTAGE = 3
"""A pooled switch that could mend a stock-out gets this many of its last moves before it."""
DEPTHS = ((0.5, 2), (0.1, 6))
"""A pooled switch whose reduced cost is below the first number gets that many of its moves."""
USED = 0.02
SPARE = 10
"""A switch with more than `USED` in the relaxation gets twice that in moves, and this many more."""


def choose_moves(
    rulebook: Rulebook, groups: Groups, pricer: Pricer, goal: Goal, then: Measure, every: bool
) -> SplitGroups:
    """`pricer` has the pooled switches. `goal` is Stage 1, and Stage 2 will minimise `then`."""
    pooled, timeline = pricer.switches, rulebook.timeline
    assert timeline is not None
    groups = latest_first(groups, timeline)
    if every or _single_changes(groups, pooled) <= ALL_UP_TO:
        return split(rulebook, groups, pooled)

    # Every switch gets its group's last move if that is harmless, and promising ones get more.
    depth = timeline.harmless(groups.row[pooled.group], pooled.equipment).astype(np.int64)
    if NEW in pooled.burdens:
        depth[pooled.burdens[NEW] == 0] = 1
    pricer.bound(goal, goal.value(pooled.standing(Choice.empty())), then)
    if pricer.base is not None:
        _deepen(depth, pricer.base)
        if not pricer.held_back:
            _deepen(depth, pricer.relax(replace(pricer.base.goal, objective=then)))
    return split(
        rulebook, groups, pooled, depth, _menders(timeline, rulebook.fixed, groups, pooled)
    )


def can_have_all(groups: Groups, pooled: Switches) -> bool:
    return _single_changes(groups, pooled) <= ALL_IF_NEEDED_UP_TO


def _single_changes(groups: Groups, pooled: Switches) -> int:
    return int(np.diff(groups.starts)[pooled.group].sum())


def _menders(
    timeline: Timeline, fixed: Plan, groups: Groups, pooled: Switches
) -> tuple[Ints, Ints] | None:
    """Switches and members that give a unit in time, where the fixed changes leave none."""
    if not len(fixed.row):
        return None
    steps, span = timeline.after(fixed), timeline.span
    short = steps.key[steps.level + timeline.opening[steps.key // span] < 0]
    if not len(short):
        return None
    cells, first = np.unique(short // span, return_index=True)
    due = PerCell(cells, short[first] % span)

    row = groups.row[pooled.group]
    switch, key, amount = timeline.effects(Plan.one_each(row, pooled.equipment))
    helps = (amount > 0) & np.isin(key // span, cells)
    switch, key = switch[helps].astype(np.int64), key[helps]
    # The moves of a group share a lane, so each takes about as long as its last one.
    leave_by = due[key // span] - (key % span - timeline.departure[row[switch]])
    group = pooled.group[switch].astype(np.int64)
    line = np.repeat(np.arange(len(groups.count)) * span, np.diff(groups.starts))
    line -= timeline.departure[groups.members]
    start = np.searchsorted(line, group * span - leave_by)
    member = start[:, None] + np.arange(BEFORE_SHORTAGE)
    inside = member < groups.starts[group + 1, None]
    return switch[np.nonzero(inside)[0]], member[inside]


def _deepen(depth: Ints, relaxation: Relaxation) -> None:
    work, schedulers = relaxation.work, relaxation.switches.schedulers
    # Where a scheduler's changes are free, countless switches tie, and none of them is special.
    marginal = relaxation.marginal().reshape(-1, schedulers).sum(axis=0)
    worth = np.where(marginal >= FLAT, marginal, -np.inf)[relaxation.switches.scheduler]
    reduced = work.reduced_costs()
    for below, moves in DEPTHS:
        np.maximum(depth, moves * (reduced < below * worth), out=depth)
    used = work.index[work.amount > USED]
    depth[used] = np.maximum(depth[used], SPARE + 2 * np.ceil(work.amount[work.amount > USED]))
