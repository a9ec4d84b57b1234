"""Empty miles by other means: haversines, Floyd and Warshall, and an assignment of single units."""

from collections import Counter
from itertools import product
from math import asin, cos, inf, radians, sin, sqrt

import numpy as np
import polars as pl
from scipy.optimize import linear_sum_assignment

UNREACHABLE = 1e7


def random_tables(seed, nodes, moves, types=("long", "short"), blank=0.0):
    """Moves and nodes. `blank` is the share of coordinates and of miles that are missing."""
    rng = np.random.default_rng(seed)
    names = [f"N{k:03}" for k in range(nodes)]

    def column(low, high, size):
        values = rng.uniform(low, high, size).round(2)
        return pl.Series(np.where(rng.random(size) < blank, np.nan, values)).fill_nan(None)

    return pl.DataFrame(
        {
            "origin": rng.choice(names, moves),
            "destination": rng.choice(names, moves),
            "equipment": rng.choice(types, moves),
            "count": rng.integers(1, 4, moves),
            "miles": column(5, 500, moves),
        }
    ), pl.DataFrame(
        {
            "node": names,
            "scheduler": rng.choice(["east", "west"], nodes),
            "latitude": column(25, 49, nodes),
            "longitude": column(-124, -67, nodes),
        }
    ).reverse()


def great_circles(nodes):
    place = {
        name: (radians(north), radians(east))
        for name, north, east in nodes.select("node", "latitude", "longitude").drop_nulls().rows()
    }

    def miles(a, b):
        if a not in place or b not in place:
            return inf
        (p, x), (q, y) = place[a], place[b]
        haversine = sin((p - q) / 2) ** 2 + cos(p) * cos(q) * sin((x - y) / 2) ** 2
        return 2 * 3958.7613 * asin(sqrt(haversine))

    return miles


def lane_paths(moves):
    names = sorted({*moves["origin"], *moves["destination"]})
    code, known = {name: k for k, name in enumerate(names)}, np.full((len(names),) * 2, inf)
    for a, b, miles in moves.select("origin", "destination", "miles").drop_nulls().rows():
        known[code[a], code[b]] = known[code[b], code[a]] = min(miles, known[code[a], code[b]])
    for via in range(len(names)):
        known = np.minimum(known, known[:, [via]] + known[via])
    return lambda a, b: known[code[a], code[b]]


def net_units(moves, parts=None):
    net = Counter()
    for move in moves.iter_rows(named=True):
        for unit, held in (parts or {}).get(move["equipment"], {move["equipment"]: 1}).items():
            net[unit, move["destination"]] += held * move.get("count", 1)
            net[unit, move["origin"]] -= held * move.get("count", 1)
    return net


def least(moves, miles, parts=None):
    """The miles, the units moved, and the units unreached."""
    net, lengths = net_units(moves, parts), []
    for unit in {unit for unit, _ in net}:
        spare, missing = (
            [node for (kind, node), n in net.items() if kind == unit for _ in range(sign * n)]
            for sign in (1, -1)
        )
        cost = np.minimum([miles(*pair) for pair in product(spare, missing)], UNREACHABLE)
        cost = cost.reshape(len(spare), len(missing))
        lengths += cost[linear_sum_assignment(cost)].tolist()
    driven = [length for length in lengths if length < UNREACHABLE]
    return sum(driven), len(driven), len(lengths) - len(driven)
