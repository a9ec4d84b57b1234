"""One week's moves, as counts per lane and slot."""

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.synthetic.carrier import Carrier
from fairsub_pyomo.synthetic.fleet import ISOLATED, substitution_rules
from fairsub_pyomo.synthetic.mismatches import add_mismatches

_TRIANGLE_SHARE = 0.15


def draw_week(carrier: Carrier, rng: np.random.Generator, *, thin: bool = False) -> Ints:
    """`[lane, slot]`: the number of moves, with the totals and the imbalance of the class.

    One-way loads set the node-total floor, tours add moves but no imbalance, and mismatches add
    the imbalance above the floor. `thin` reads the paper's arcs as (move, allowed type) pairs.
    """
    figures = carrier.figures
    moves = figures.moves
    if thin:
        moves = round(moves / substitution_rules(figures.equipment).sum(axis=1).mean())
    usual = carrier.lanes.traffic[:, None] * carrier.habits.mix

    counts = _one_way_loads(carrier, usual, rng)
    counts += _triangle_legs(carrier, usual, round(_TRIANGLE_SHARE * moves / 3), rng)
    counts += _round_trips(carrier, usual, moves, counts, rng)
    return add_mismatches(carrier, counts, rng)


def _one_way_loads(carrier: Carrier, usual: Floats, rng: np.random.Generator) -> Ints:
    """Loads from exporting to importing nodes. None cancels another: each adds 2 to the floor."""
    trade = (carrier.habits.equipment == ISOLATED).astype(np.int64)
    supply = carrier.export_bias[carrier.lanes.origin[:, None], trade].clip(min=0)
    demand = (-carrier.export_bias[carrier.lanes.destination[:, None], trade]).clip(min=0)
    return _scatter(carrier.figures.least_imbalance // 2, usual * np.sqrt(supply * demand), rng)


def _triangle_legs(carrier: Carrier, usual: Floats, tours: int, rng: np.random.Generator) -> Ints:
    runs = _scatter(tours, usual.ravel()[carrier.triangles].min(axis=1), rng)
    legs = np.zeros(usual.size, dtype=np.int64)
    np.add.at(legs, carrier.triangles, runs[:, None])
    return legs.reshape(usual.shape)


def _round_trips(
    carrier: Carrier, usual: Floats, moves: int, so_far: Ints, rng: np.random.Generator
) -> Ints:
    """Out-and-back trips that top the internal and the collaborative moves up to their totals."""
    lanes, share = carrier.lanes, carrier.figures.collaborative_share
    trips = np.zeros_like(so_far[: lanes.pairs])
    for among, total in ((lanes.collaborative, share), (~lanes.collaborative, 1 - share)):
        missing = max(round(total * moves) - int(so_far[among].sum()), 0)
        trips += _scatter(missing // 2, (usual * among[:, None])[: lanes.pairs], rng)
    return np.tile(trips, (2, 1))


def _scatter(total: int, weights: Floats, rng: np.random.Generator) -> Ints:
    """Exactly `total` items, each placed at random in proportion to `weights`."""
    counts = np.zeros(weights.shape, dtype=np.int64)
    possible = weights > 0
    counts[possible] = rng.multinomial(total, weights[possible] / weights.sum())
    return counts
