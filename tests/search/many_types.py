"""Small networks with more types than moves per node, and every feature that alters a switch."""

import numpy as np
import polars as pl

from fairsub_pyomo import Instance
from fairsub_pyomo.rules.rule import Rule

TYPES = [f"t{k:02}" for k in range(14)]


class NoLateTypes(Rule):
    def forbids(self, changes):
        return (changes.row % 2 == 0) & (changes.equipment > 9)

    def traits(self, network):
        yield np.arange(len(network.origin)) % 2


def network(seed, density=1.0, most=1, trips=30, **tables):
    rng = np.random.default_rng(seed)
    one, other = rng.integers(9, size=(2, trips)).astype(str)
    out = rng.choice(TYPES, trips)
    back = np.where(rng.random(trips) < 0.5, out, rng.choice(TYPES, trips))
    count = rng.integers(1, most + 1, trips)
    moves = pl.DataFrame(
        {
            "origin": np.append(one, other),
            "destination": np.append(other, one),
            "equipment": np.append(out, back),
            "count": np.append(count, count),
            "departure": [f"2025-01-06T{h:02}:00:00" for h in rng.integers(24, size=2 * trips)],
            "duration": 1.0,
        }
    )[:-3]
    nodes = pl.DataFrame({"node": list("012345678"), "scheduler": list("abcabcabc")})
    matrix = {new: (rng.random(len(TYPES)) < density).astype(int) for new in TYPES}
    return Instance(moves, nodes, pl.DataFrame({"equipment": TYPES} | matrix), **tables)


def costs(seed):
    pairs = [(old, new) for old in TYPES for new in TYPES if old != new]
    table = pl.DataFrame(pairs, ["equipment", "substitute"], orient="row")
    return table.with_columns(cost=np.random.default_rng(seed).integers(1, 9, len(pairs)))


def composites():
    rows = [("t00", "t01", 2), ("t02", "t03", 1), ("t02", "t04", 1)]
    return pl.DataFrame(rows, ["equipment", "unit", "quantity"], orient="row")
