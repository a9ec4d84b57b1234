"""From pooled groups to single rows of the moves, for a rule that cares when each move runs."""

from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.candidates.groups import Groups, sort_by_key
from fairsub_pyomo.candidates.switches import Switches, rule_rows_of
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.rules.rulebook import Rulebook


@dataclass(frozen=True, eq=False)
class SplitGroups:
    groups: Groups
    switches: Switches
    parent: Ints
    """Per switch, the pooled switch that it is part of."""
    whole: bool
    """Whether every change that a plan could make is among the switches."""


def latest_first(groups: Groups, timeline: Timeline) -> Groups:
    """The same groups, each with its rows from the last to leave to the first."""
    key = np.repeat(np.arange(len(groups.count)) * timeline.span, np.diff(groups.starts))
    key += timeline.span - 1 - timeline.departure[groups.members]
    order = sort_by_key(key)[0]
    free = None if groups.free is None else groups.free[order]
    return replace(groups, members=groups.members[order], free=free)


def split(
    rulebook: Rulebook,
    groups: Groups,
    pooled: Switches,
    depth: Ints | None = None,
    also: tuple[Ints, Ints] | None = None,
) -> SplitGroups:
    """A switch for the first `depth[j]` rows in the group of each pooled switch j, or for all.

    `also` has further pairs of a pooled switch and a place in `groups.members`.
    """
    size = np.diff(groups.starts)[pooled.group]
    depth = size if depth is None else np.minimum(depth, size)
    parent = np.repeat(np.arange(len(pooled), dtype=np.int32), depth)
    place = np.arange(len(parent)) - (np.cumsum(depth) - depth)[parent]
    member = groups.starts[pooled.group[parent]] + place
    if also is not None:
        width = len(groups.members)
        pairs = np.union1d(parent.astype(np.int64) * width + member, also[0] * width + also[1])
        parent, member = (pairs // width).astype(np.int32), pairs % width
    whole = len(parent) == size.sum()
    free = groups.free_at(member) > 0
    parent, member = parent[free], member[free]
    order, starts = sort_by_key(member.copy())
    parent, member = parent[order], member[order[starts[:-1]]]
    row, count = groups.members[member], groups.free_at(member)

    switches = pooled.subset(parent)
    singles = Groups(row, np.arange(len(row) + 1), count, count)
    group = np.repeat(np.arange(len(row), dtype=np.int32), np.diff(starts))
    rows = rule_rows_of(rulebook, singles, group, switches.equipment)
    switches = replace(switches, group=group, group_count=singles.count, rows=rows)
    return SplitGroups(singles, switches, parent, bool(whole))
