"""Small, sparse schedules drawn from a week.

On a busy network nearly every change mends something at once. Need that is learned there alone
prunes the chains of changes that a sparse network depends on.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.instance import Instance

MOVES_PER_NODE = (3, 4, 6)
MOST_NODES = 150
MOST_TYPES = 20


def sparse_samples(network: Network, rng: np.random.Generator) -> Iterator[Instance]:
    """Random moves between the busiest nodes, with the commonest types and no other rules."""
    busy = _commonest(network.origin, len(network.node_names), MOST_NODES)
    common = _commonest(network.equipment, len(network.equipment_names), MOST_TYPES)
    (rows,) = np.nonzero(
        busy[network.origin] & busy[network.destination] & common[network.equipment]
    )
    for density in MOVES_PER_NODE if len(rows) else ():
        yield _instance_of(network, rng.choice(rows, density * np.count_nonzero(busy)))


def _instance_of(network: Network, rows: Ints) -> Instance:
    """Its tables name only what its moves use, so that nothing is warned of."""
    nodes, types = pl.Series(network.node_names), pl.Series(network.equipment_names)
    origin, destination = network.origin[rows], network.destination[rows]
    moves = {"origin": nodes[origin], "destination": nodes[destination]}
    owners = pl.DataFrame({"node": nodes[np.union1d(origin, destination)]})
    kinds = np.unique(network.equipment[rows])
    planned, substitute = kinds.repeat(len(kinds)), np.tile(kinds, len(kinds))
    pairs = pl.DataFrame({"equipment": types[planned], "substitute": types[substitute]})
    return Instance(
        pl.DataFrame(moves | {"equipment": types[network.equipment[rows]]}),
        owners.with_columns(scheduler=pl.lit("all")),
        pairs.filter(network.compatible[planned, substitute] | (planned == substitute)),
    )


def _commonest(codes: Ints, kinds: int, most: int) -> Bools:
    chosen = np.zeros(kinds, bool)
    chosen[np.argsort(-np.bincount(codes, minlength=kinds), kind="stable")[:most]] = True
    return chosen
