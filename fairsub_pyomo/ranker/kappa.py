"""Dynamic κ: a move keeps more of the ranker's choices the more central its lane is."""

from collections.abc import Sequence
from numbers import Integral, Real

import numpy as np

from fairsub_pyomo.candidates.choice import look_up
from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.ranker.betweenness import lane_betweenness

QUANTILES = (0.5, 0.9)
LEVELS = (1, 3, 5)
"""κ at low, medium and high betweenness. With `QUANTILES`, the mean move has the paper's 2.2."""
MOST_KAPPA = 5


def dynamic_kappa(
    network: Network,
    rows: np.ndarray,
    *,
    seed: int,
    tau: tuple[float, float] | None = None,
    quantiles: tuple[float, float] = QUANTILES,
    levels: tuple[int, int, int] = LEVELS,
) -> Ints:
    """One κ for each of these rows of the moves table.

    Betweenness is low below τ1, high from τ2 on, and medium between, so lanes that tie at a
    threshold all go up. Without `tau`, the thresholds are `quantiles` of the betweenness of all the
    network's moves between two nodes, whichever rows are asked for. Self-loops are always low.
    """
    _check("quantiles", quantiles, 2, Real, 0, 1)
    _check("levels", levels, 3, Integral, 1, MOST_KAPPA)
    if tau is not None:
        _check("tau", tau, 2, Real, 0, np.inf)
    nodes = len(network.node_names)
    lane = network.origin.astype(np.int64) * nodes + network.destination
    lanes, moves = _lanes(lane, network.count, nodes)
    if not len(lanes) or not len(rows):
        return np.full(len(rows), levels[0], dtype=np.int64)
    values = lane_betweenness(*np.divmod(lanes, nodes), seed=seed)
    if tau is None:
        tau = tuple(np.quantile(values, quantiles, weights=moves, method="inverted_cdf"))
    level = look_up(lanes, np.digitize(values, tau), lane[rows]).astype(np.int64)
    return np.array(levels, dtype=np.int64)[level]


def _lanes(lane: Ints, count: Ints, nodes: int) -> tuple[Ints, Ints]:
    """The lanes that have moves between two nodes, ascending, and how many each has."""
    if nodes**2 <= len(lane):
        lanes = np.arange(nodes**2)
    else:
        lanes, lane = np.unique(lane, return_inverse=True)
    moves = np.bincount(lane, count, len(lanes)).astype(np.int64)
    proper = (moves > 0) & (lanes // nodes != lanes % nodes)
    return lanes[proper], moves[proper]


def _check(
    name: str, values: Sequence[float], length: int, kind: type, least: float, most: float
) -> None:
    if not (
        isinstance(values, Sequence)
        and len(values) == length
        and all(isinstance(value, kind) for value in values)
        and all(a <= b for a, b in zip([least, *values], [*values, most], strict=True))
    ):
        numbers = "whole numbers" if kind is Integral else "numbers"
        span = f"of at least {least}" if np.isinf(most) else f"from {least} to {most}"
        raise InputError(f"{name} is {values!r}. Give {length} {numbers} {span}, the lowest first.")
