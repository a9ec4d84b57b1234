"""How the schedulers would take each change. It decides among equally good plans."""

from collections.abc import Callable, Iterator

import numpy as np

from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints, Network

HABIT_WEIGHT = 1e-3
"""The chance of refusal that the least likely change counts as: enough only to settle ties."""
SAMPLE = 4
"""The most moves of a group that are scored to stand for it."""
BATCH_ENTRIES = 5_000_000


def reluctance(guidance: Guidance, rows: Ints) -> Floats:
    """Per row and type, how much that change is to be avoided.

    It is the chance of a refusal where that is known, and otherwise how unlike habit it is.
    """
    surprise = 1 - guidance.scores(rows).astype(float)
    refusals = guidance.refusals(rows)
    return surprise if refusals is None else refusals + HABIT_WEIGHT * surprise


def per_change(
    by_type: Callable[[Ints], Floats], rows: Ints, equipment: Ints, types: int
) -> Floats:
    """What a table by row and type has for each row's own new type, found in little memory."""
    parts = np.array_split(np.arange(len(rows)), 1 + len(rows) * types // BATCH_ENTRIES)
    found = [by_type(rows[at])[np.arange(len(at)), equipment[at]] for at in parts]
    return np.concatenate(found, dtype=float)


class Preferences:
    """Scores a group when it is first asked for, since most groups never matter."""

    def __init__(self, network: Network, groups: Groups, switches: Switches, guidance: Guidance):
        self.groups, self.switches, self.guidance = groups, switches, guidance
        self.types = max(len(network.equipment_names), 1)
        self.scored = np.zeros(len(groups.count), bool)
        self.known = np.zeros(len(switches))

    def batches(self, group: Ints) -> Iterator[Ints]:
        """These groups, as many at a time as can be scored in little memory."""
        size = max(1, BATCH_ENTRIES // (SAMPLE * self.types))
        return (group[start : start + size] for start in range(0, len(group), size))

    def habits(self, group: Ints) -> Floats:
        """Per group and type, the mean score over a few evenly spaced moves."""
        rows, taken = self._sample(group)
        scores = self.guidance.scores(rows)
        return np.add.reduceat(scores, np.cumsum(taken) - taken) / taken[:, None]

    def reluctance(self, index: Ints) -> Floats:
        """Per switch, that of the best of a few moves, since that move would get the change."""
        switches, wanted = self.switches, np.zeros(len(self.scored), bool)
        wanted[switches.group[index]] = True
        for group in self.batches(np.flatnonzero(wanted & ~self.scored)):
            rows, taken = self._sample(group)
            least = np.minimum.reduceat(reluctance(self.guidance, rows), np.cumsum(taken) - taken)
            first, end = np.searchsorted(switches.group, [group, group + 1])
            owner, place = _spread(end - first)
            own = first[owner] + place
            self.known[own], self.scored[group] = least[owner, switches.equipment[own]], True
        return self.known[index]

    def _sample(self, group: Ints) -> tuple[Ints, Ints]:
        """Evenly spaced rows, group after group, and how many each group has."""
        start = self.groups.starts[group]
        size = self.groups.starts[group + 1] - start
        taken = np.minimum(size, SAMPLE)
        owner, place = _spread(taken)
        member = start[owner] + (2 * place + 1) * size[owner] // (2 * taken[owner])
        return self.groups.members[member], taken


def _spread(sizes: Ints) -> tuple[Ints, Ints]:
    """For each item of runs with these sizes, its run and its place in it."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]
