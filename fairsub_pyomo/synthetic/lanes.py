"""Which nodes are linked, and how busy each link is: a gravity model."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.synthetic.sites import Sites

NEIGHBOURS = 32
"""Per node, on average. Hubs have several times as many as locals."""


@dataclass(frozen=True, eq=False)
class Lanes:
    """One entry per lane. The second half lists the first half's lanes in the other direction."""

    origin: Ints
    destination: Ints
    miles: Floats
    collaborative: Bools
    traffic: Floats
    """The lane's expected share of all moves."""

    @property
    def pairs(self) -> int:
        """The number of linked pairs of nodes: lane `k + pairs` is the way back of lane `k`."""
        return len(self.origin) // 2


def draw_lanes(sites: Sites, collaborative_share: float, rng: np.random.Generator) -> Lanes:
    first, second = _linked_pairs(sites, collaborative_share, rng)
    miles = sites.miles(first, second)
    collaborative = sites.scheduler[first] != sites.scheduler[second]
    traffic = (sites.activity[first] * sites.activity[second]) ** 0.7 / np.sqrt(50 + miles)
    traffic *= rng.lognormal(0, 0.5, len(traffic))
    traffic[collaborative] *= collaborative_share / traffic[collaborative].sum()
    traffic[~collaborative] *= (1 - collaborative_share) / traffic[~collaborative].sum()
    return Lanes(
        origin=np.concatenate([first, second]),
        destination=np.concatenate([second, first]),
        miles=np.tile(miles, 2),
        collaborative=np.tile(collaborative, 2),
        traffic=np.tile(traffic / 2, 2),
    )


def _linked_pairs(
    sites: Sites, collaborative_share: float, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Link busy, close nodes by preference, and every node to its region's main hub."""
    nodes = len(sites.scheduler)
    first, second = (end.astype(np.int32) for end in np.triu_indices(nodes, 1))
    pull = sites.activity[first] * sites.activity[second] / (50 + sites.miles(first, second)) ** 2.5
    # The earliest finishers of an exponential race are a weighted sample without replacement.
    finish = rng.exponential(size=len(pull)) / pull
    crossing = sites.scheduler[first] != sites.scheduler[second]
    main_hub = np.diff(sites.scheduler, prepend=-1) > 0
    finish[main_hub[first] & ~crossing] = 0

    pairs = nodes * NEIGHBOURS // 2
    crossing_pairs = round(pairs * collaborative_share)
    linked = np.zeros(len(finish), dtype=bool)
    for among, wanted in ((crossing, crossing_pairs), (~crossing, pairs - crossing_pairs)):
        linked |= among & (finish <= np.partition(finish[among], wanted - 1)[wanted - 1])
    return first[linked].astype(np.int64), second[linked].astype(np.int64)
