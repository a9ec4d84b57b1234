"""The distances between all nodes at once, for a search that counts empty miles."""

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.repositioning.distances import Distances

MOST_NODES = 10_000


def distance_matrix(distances: Distances) -> tuple[Floats, float]:
    """Nodes × nodes, and the length that stands for a run between nodes that nothing connects.

    That is more than twice the longest real run, so a unit is left out of reach only if it must be.
    """
    nodes = np.arange(len(distances.region))
    if len(nodes) > MOST_NODES:
        raise InputError(
            f"A target in empty {distances.unit} takes at most {MOST_NODES:,} nodes, and there are "
            f"{len(nodes):,}. Plan a region at a time with --where, or use --target imbalance."
        )
    matrix = distances.between(nodes, nodes, lambda: None)
    apart = distances.region[:, None] != distances.region
    np.fill_diagonal(matrix, 0)
    out_of_reach = float(np.ceil(2 * matrix.max(initial=0, where=~apart) + 1))
    matrix[apart] = out_of_reach
    return matrix, out_of_reach
