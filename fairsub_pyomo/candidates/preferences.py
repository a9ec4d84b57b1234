"""How the schedulers would take each switch. It decides among equally good plans."""

from collections.abc import Iterator

import numpy as np

from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints, Network

SURPRISE = "surprise"
"""A kind of burden, 1 - score: how unlike its scheduler's habits a change is."""

SAMPLE = 4
"""The most moves of a group that are scored to stand for it."""
BATCH_ENTRIES = 5_000_000


class Preferences:
    """Scores a group when it is first asked for, since most groups never matter."""

    def __init__(self, network: Network, groups: Groups, switches: Switches, guidance: Guidance):
        self.groups, self.switches, self.guidance = groups, switches, guidance
        self.types = max(len(network.equipment_names), 1)
        self.scored = np.zeros(len(groups.count), bool)
        self.score = np.zeros(len(switches))

    def batches(self, group: Ints) -> Iterator[Ints]:
        """These groups, as many at a time as can be scored in little memory."""
        size = max(1, BATCH_ENTRIES // (SAMPLE * self.types))
        return (group[start : start + size] for start in range(0, len(group), size))

    def habits(self, group: Ints) -> Floats:
        """Per group and type, the mean score over a few evenly spaced moves."""
        groups, switches = self.groups, self.switches
        size = groups.starts[group + 1] - groups.starts[group]
        taken = np.minimum(size, SAMPLE)
        owner, place = _spread(taken)
        member = groups.starts[group][owner] + (2 * place + 1) * size[owner] // (2 * taken[owner])
        scores = self.guidance.scores(groups.members[member])
        scores = np.add.reduceat(scores, np.cumsum(taken) - taken) / taken[:, None]
        first, end = np.searchsorted(switches.group, [group, group + 1])
        owner, place = _spread(end - first)
        index = first[owner] + place
        self.score[index], self.scored[group] = scores[owner, switches.equipment[index]], True
        return scores

    def surprise(self, index: Ints) -> Floats:
        wanted = np.zeros(len(self.scored), bool)
        wanted[self.switches.group[index]] = True
        for group in self.batches(np.flatnonzero(wanted & ~self.scored)):
            self.habits(group)
        return 1 - self.score[index]


def _spread(sizes: Ints) -> tuple[Ints, Ints]:
    """For each item of runs with these sizes, its run and its place in it."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]
