"""A network of class 8's size that owes nothing to the classes' tours, habits or regions.

Traffic between two nodes follows their masses and distance, and is the same both ways. Each
direction then gains and loses moves of each type independently. Nothing is fitted to a target.
"""

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.synthetic import fleet, loads
from fairsub_pyomo.synthetic.frames import coded, compatibility_frame
from fairsub_pyomo.synthetic.order import Order
from fairsub_pyomo.synthetic.sites import road_miles
from fairsub_pyomo.synthetic.tables import Tables
from fairsub_pyomo.synthetic.tours import named, owners_frame, zipf

_TYPES = 13
_PARTNERS = 20
"""The nodes that each node picks to trade with. It is picked by as many again, on average."""
_THINNED_SHARE = 0.1
_NOISE = 30
"""Moves gained or lost by chance, per node and type."""
_DRIFT = 25
"""Moves per node that run from exporters to importers with no way back."""


def gravity(order: Order) -> Tables:
    nodes, fixed, rng = order.grown(1_600, 24), order.map_rng, order.week_rng
    latitude, longitude = fixed.uniform(28, 48, nodes), fixed.uniform(-122, -72, nodes)
    mass = fixed.lognormal(0, 1, nodes)
    first, second = _pairs(latitude, longitude, mass, fixed)
    miles = road_miles(latitude, longitude, first, second)
    mix = fixed.dirichlet(4 * fixed.permutation(zipf(_TYPES, 0.8)), len(first))
    usual = (mass[first] * mass[second] / (100 + miles))[:, None] * mix

    moves = max(round(order.moves * _THINNED_SHARE), 1) if order.thin else order.moves
    origin, destination = np.concatenate([first, second]), np.concatenate([second, first])
    export = fixed.normal(size=nodes)
    counts = _counts(usual, (export[origin] - export[destination]).clip(min=0), nodes, moves, rng)
    group = rng.permutation(np.repeat(np.arange(counts.size, dtype=np.int32), counts.ravel()))
    lane, equipment = np.divmod(group, _TYPES)

    names, types = named("N", np.arange(nodes)).to_list(), fleet.equipment_names(_TYPES)
    frame = pl.DataFrame(
        {
            "move_id": pl.int_range(1, len(group) + 1, eager=True),
            "origin": coded(names, origin).gather(lane),
            "destination": coded(names, destination).gather(lane),
            "equipment": coded(types, equipment),
            "departure": loads.departures(rng.integers(0, 7 * 24 * 60, len(lane)), order.monday),
            "miles": np.tile(np.rint(miles).astype(np.int32), 2)[lane],
            "volume": rng.integers(200, 2_000, len(lane), dtype=np.int32),
        }
    )
    owners = owners_frame(_nearest_seat(latitude, longitude, order.grown(40, 4)))
    owners = owners.with_columns(latitude=latitude.round(4), longitude=longitude.round(4))
    rules = fleet.narrow_rules if order.thin else fleet.substitution_rules
    return Tables(frame, owners, compatibility_frame(types, rules(_TYPES)))


def _pairs(
    latitude: Floats, longitude: Floats, mass: Floats, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Each node picks its partners by their pull, from a sample of the others."""
    nodes = len(mass)
    node = np.arange(nodes)[:, None]
    others = (node + rng.integers(1, nodes, (nodes, 20 * _PARTNERS))) % nodes
    pull = mass[others] / (100 + road_miles(latitude, longitude, node, others)) ** 2
    chosen = (rng.exponential(size=pull.shape) / pull).argsort(axis=1)[:, :_PARTNERS]
    partner = np.take_along_axis(others, chosen, axis=1)
    return np.divmod(
        np.unique(np.minimum(node, partner) * nodes + np.maximum(node, partner)), nodes
    )


def _counts(usual: Floats, slope: Floats, nodes: int, moves: int, rng: np.random.Generator) -> Ints:
    """`[lane, type]`, with about `moves` in all. The second half of the lanes leads back."""
    both_ways = np.tile(rng.poisson(usual * (moves / 2 / usual.sum())), (2, 1))
    exposure = np.sqrt(both_ways)
    # Small networks have too few moves to lose.
    noise = min(_NOISE * nodes * _TYPES, moves / 4) / 2 * exposure / max(exposure.sum(), 1)
    drift = exposure * slope[:, None]
    drift *= min(_DRIFT * nodes, moves / 20) / max(drift.sum(), 1)
    counts = (both_ways + rng.poisson(noise + drift) - rng.poisson(noise)).clip(min=0)
    counts.flat[usual.argmax()] += not counts.any()
    return counts


def _nearest_seat(latitude: Floats, longitude: Floats, schedulers: int) -> Ints:
    """The first nodes are the schedulers' seats."""
    node = np.arange(len(latitude))
    return road_miles(latitude, longitude, node[:, None], node[:schedulers]).argmin(axis=1)
