"""How many shortest paths run over each lane: the paper's equation 3.13."""

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.runtime.extras import require

SOURCES = 1024


def lane_betweenness(
    origin: Ints, destination: Ints, *, seed: int, sources: int = SOURCES
) -> Floats:
    """Directed edge betweenness of distinct lanes, a path's length being its number of lanes.

    Exact if at most `sources` nodes have a lane out, and otherwise an unbiased estimate from that
    many of them. A self-loop lies on no shortest path.
    """
    igraph = require("igraph", "ml")
    proper = origin != destination
    starts = np.unique(origin[proper])
    values = np.zeros(len(origin))
    if not len(starts):
        return values
    sample = np.random.default_rng(seed).choice(starts, min(sources, len(starts)), replace=False)
    edges = np.column_stack([origin[proper], destination[proper]])
    graph = igraph.Graph(edges=edges.tolist(), directed=True)
    paths = np.array(graph.edge_betweenness(directed=True, sources=sample.tolist()))
    # A lane is the only shortest path between its own ends. That path needs no estimate.
    longer_paths = paths - np.isin(origin[proper], sample)
    values[proper] = 1 + longer_paths * len(starts) / len(sample)
    # Lanes that tie must not be told apart by the order of a floating-point sum.
    return values.round(6)
