"""Large-neighbourhood search under stock: the end of the week, and two types at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.search.incumbent import Incumbent

FIRST_WINDOW = 1_000
LAST_WINDOW = 4_000
"""The switches in the shortest and the longest stretch at the end of the week."""
EXCHANGE = 12_000
"""The most switches in an exchange. It is a network flow, so the solver need not branch."""


@dataclass(frozen=True, eq=False)
class TimeNeighbourhoods:
    switches: Switches
    planned: Ints
    departure: Ints
    """The planned type and the time of each switch's move."""

    def windows(self, incumbent: Incumbent) -> Iterator[Ints]:
        """Ever longer ends of the week, where a change has the least time to do harm."""
        latest, size = np.argsort(-self.departure, kind="stable"), FIRST_WINDOW
        while size <= min(LAST_WINDOW, len(latest) / 2):
            yield np.union1d(latest[:size], incumbent.choice.index)
            size *= 2

    def exchanges(self, incumbent: Incumbent) -> Iterator[Ints]:
        """For each pair of types, the moves that have one and may have the other.

        Vehicles can then swap the whole rest of their chains. Pairs come round until none helps.
        """
        switches, pairs = self.switches, self._pairs(incumbent)
        new, idle, turn = switches.equipment, 0, 0
        while idle < len(pairs):
            pair, plan = pairs[turn % len(pairs)], incumbent.choice
            taken = plan.index[np.isin(new[plan.index], pair)]
            may = np.isin(self.planned, pair) | np.isin(switches.group, switches.group[taken])
            (free,) = np.nonzero(may & np.isin(new, pair))
            before = incumbent.goal.faults(incumbent.standing)
            yield np.union1d(free[np.argsort(-self.departure[free])[:EXCHANGE]], taken)
            idle = 1 if incumbent.goal.faults(incumbent.standing) < before else idle + 1
            turn += 1

    def _pairs(self, incumbent: Incumbent) -> Ints:
        """Those with a switch that helps a cell whose imbalance is not its node's, most first."""
        switches, plan = self.switches, incumbent.choice
        net = switches.net_after(plan.index, plan.amount)
        mendable = np.sign(net) * (np.sign(net) != switches.sign)
        helps = switches.effect @ mendable < 0
        pairs = np.sort(np.column_stack([self.planned[helps], switches.equipment[helps]]), axis=1)
        pairs, switches_of_pair = np.unique(pairs, axis=0, return_counts=True)
        return pairs[np.argsort(-switches_of_pair, kind="stable")]
