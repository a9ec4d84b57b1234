"""Random plans, and their imbalance counted move by move."""

from collections import Counter

import numpy as np
import polars as pl

from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.rollout.work_list import work_list


def changes_of(instance, plan):
    timeline = instance.rulebook.timeline
    return work_list(
        instance.source.cells, instance.columns, instance.network, plan, instance.source, timeline
    )


def planned(*rows):
    """An instance and its plan from (origin, destination, type, new type or None, count)."""
    schema = ["origin", "destination", "equipment", "new", "count"]
    moves = pl.DataFrame(rows, schema, orient="row")
    nodes = sorted({*moves["origin"], *moves["destination"]})
    types = sorted({*moves["equipment"], *moves["new"].drop_nulls()})
    instance = Instance(
        moves,
        pl.DataFrame({"node": nodes, "scheduler": [f"s{k % 3}" for k in range(len(nodes))]}),
        pl.DataFrame({"equipment": types}).join(pl.DataFrame({"substitute": types}), how="cross"),
    )
    entries = [(k, types.index(row[3]), row[4]) for k, row in enumerate(rows) if row[3]]
    return instance, Plan(*np.array(entries, np.int64).reshape(-1, 3).T)


def random_plan(seed, most):
    """Round trips with some types spoilt. The plan repairs those, and changes others at random."""
    rng = np.random.default_rng(seed)
    rows = []
    for _ in range(12):
        stops, right = rng.choice(list("ABCDEFGH"), rng.integers(1, 6)), rng.integers(3)
        count = int(rng.integers(1, most + 1))
        for lane in zip(stops.tolist(), np.roll(stops, 1).tolist(), strict=True):
            good, bad = "pqr"[right], "pqr"[right - rng.integers(1, 3)]
            types = [(bad, good), (good, bad), (good, None)][rng.choice(3, p=[0.5, 0.1, 0.4])]
            rows.append((*lane, *types, count))
    return planned(*rows)


def flows(instance, changes):
    net = Counter()
    terms = [(move, move["equipment"], move["count"]) for move in instance.moves.to_dicts()]
    for row in changes:
        terms += [(row, row["from_equipment"], -row["count"])]
        terms += [(row, row["to_equipment"], row["count"])]
    for lane, equipment, count in terms:
        net[lane["destination"], equipment] += count
        net[lane["origin"], equipment] -= count
    return net


def imbalance(instance, changes):
    return sum(map(abs, flows(instance, changes).values()))
