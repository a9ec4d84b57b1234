"""Tiny networks with distances, and the empty miles of every plan, with none of the package."""

import math
import random
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.optimize import linear_sum_assignment

from fairsub_pyomo import Instance, Rule
from fairsub_pyomo.core.plan import Plan
from tests.repositioning.reference import great_circles, lane_paths
from tests.rules import stock_by_hand
from tests.rules.fleets import CELLS, OWNER, TYPES, Fleet, random_fleet

COORDINATES = ["scattered", "collinear", "coinciding", "one place", "unplaced"]
LANES = ["lanes", "long and short", "zero", "islands"]


class Outcome(NamedTuple):
    imbalance: int
    changes: tuple
    cost: tuple
    miles: float
    """With the charge for units out of reach."""
    driven: float = 0.0


def places(layout, names, rng):
    spots = [(rng.uniform(30, 45), rng.uniform(-110, -80)) for _ in names]
    if layout == "collinear":
        spots = [(0.0, float(east)) for east in rng.sample(range(6), len(names))]
    if layout in ("coinciding", "one place"):
        spots = [spots[k % 2 * (layout == "coinciding")] for k in range(len(names))]
    if layout == "unplaced":
        spots[rng.randrange(len(names))] = (None, None)
    rows = [(name, *spot) for name, spot in zip(names, spots, strict=True)]
    return pl.DataFrame(rows, ["node", "latitude", "longitude"], orient="row")


class Map:
    """A unit that cannot reach a shortage is charged twice the longest distance, and a mile."""

    def __init__(self, names, between):
        known = {(a, b): 0.0 if a == b else between(a, b) for a, b in product(names, repeat=2)}
        self.out_of_reach = math.ceil(2 * max(d for d in known.values() if d < math.inf) + 1)
        self.distance = {pair: min(d, self.out_of_reach) for pair, d in known.items()}
        self._assign = cache(self._assign)

    def miles(self, net):
        """`net` has the arrivals less departures of each node and unit. See `Outcome`."""
        lengths = [
            length
            for unit in sorted({unit for _, unit in net})
            for length in self._assign(tuple((at, n) for (at, k), n in net.items() if k == unit))
        ]
        return sum(lengths), sum(length for length in lengths if length < self.out_of_reach)

    def _assign(self, net):
        spare, missing = (
            [node for node, n in net for _ in range(sign * int(n))] for sign in (1, -1)
        )
        cost = np.array([self.distance[pair] for pair in product(spare, missing)])
        cost = cost.reshape(len(spare), len(missing))
        return cost[linear_sum_assignment(cost)].tolist()


class Promise(Rule):
    def __init__(self, row, equipment):
        self.row, self.equipment = row, equipment

    def fixes(self, network):
        kind = network.equipment_names.index(self.equipment)
        return Plan(np.array([self.row]), np.array([kind]), np.array([1]))


@dataclass
class Case:
    fleet: Fleet
    """It says what an objective makes of a plan."""
    instance: Instance
    plans: set[Outcome]
    map: Map
    rules: tuple = ()


def fleet_case(seed, layout, rules=()):
    """The rule `fixed` makes one change compulsory."""
    fleet, rng = random_fleet(seed, list(rules)), random.Random(f"map {seed}")
    lengths = {"long and short": [0.01, 3.0, 9000.0], "zero": [0.0], "islands": [math.nan, 7.5]}
    for k, move in enumerate(fleet.moves):
        if layout in lengths:
            move["miles"] = rng.choice(lengths[layout][-1:] if k == 0 else lengths[layout])
    moves = pl.DataFrame(fleet.moves, schema_overrides={"allowed": pl.String}).fill_nan(None)
    names = sorted({*moves["origin"], *moves["destination"]})
    nodes = pl.DataFrame({"node": list(OWNER), "scheduler": list(OWNER.values())})
    wanted = {"loads": "volume", "locks": "locked", "lists": "allowed", "costs": "change_cost"}
    columns = ["origin", "destination", "equipment", "count"]
    columns += [wanted[rule] for rule in rules if rule in wanted]
    if layout in LANES:
        columns.append("miles")
        roads = Map(names, lane_paths(moves))
    else:
        nodes = nodes.join(places(layout, list(OWNER), rng), on="node")
        roads = Map(list(OWNER), great_circles(nodes))
    matrix = {new: [int((old, new) in fleet.pairs) for old in TYPES] for new in TYPES}
    instance = Instance(
        moves.select(columns), nodes, pl.DataFrame({"equipment": TYPES} | matrix), **fleet._tables()
    )
    changes = [(k, t) for k, m in enumerate(fleet.moves) for t in TYPES if fleet.permits(m, t)]
    fixed = rng.choice(changes) if "fixed" in rules and changes else None
    promises = (Promise(*fixed),) if fixed else ()
    return Case(fleet, instance, _fleet_plans(fleet, roads, fixed), roads, promises)


def _fleet_plans(fleet, roads, fixed):
    most = [limit["max_changes"] for limit in fleet.limits] * ("limits" in fleet.rules)
    totals = np.zeros((1, len(most) + len(CELLS) + 6))
    for row, move in enumerate(fleet.moves):
        for copy in range(move["count"]):
            kinds = [move["equipment"], *(new for new in TYPES if fleet.permits(move, new))]
            if fixed and (row, copy) == (fixed[0], 0):
                kinds = [fixed[1]]
            lines = np.array([fleet._use(move, new) + fleet._line(move, new) for new in kinds])
            totals = (totals[:, None] + lines).reshape(-1, lines.shape[1])
    totals = totals[(totals[:, : len(most)] <= most).all(axis=1), len(most) :]
    if "own caps" in fleet.rules:
        caps = [99 if cap is None else cap for cap in fleet.cap.values()]
        totals = totals[(totals[:, -6:-3] <= caps).all(axis=1)]
    miles = cache(lambda net: roads.miles(dict(zip(CELLS, net, strict=True))))
    return {
        Outcome(sum(map(abs, row[:-6])), row[-6:-3], row[-3:], *miles(row[:-6]))
        for row in set(map(tuple, totals.round(9).tolist()))
    }


def week_case(seed, layout):
    """A week with times, whose plans keep the stock."""
    week, names = stock_by_hand.Week.drawn(seed), list(stock_by_hand.NODES)
    tables = week.tables()
    tables["nodes"] = tables["nodes"].join(places(layout, names, random.Random(seed)), on="node")
    roads, opening = Map(names, great_circles(tables["nodes"])), week.opening()
    choices, plans = [], set()
    for row in week.rows:
        kinds = stock_by_hand.TYPES
        if week.barred and week.barred[0] in row[:2]:
            kinds = [t for t in kinds if t == row[2] or week.barred[1] not in t + week.units(t)]
        choices.append(list(combinations_with_replacement(kinds, row[3])))
    for plan in product(*choices):
        burdens, (imbalance, need) = week.burdens(plan), week.replay(plan)
        if sum(burdens) <= (week.cap or 99) and not need - opening:
            net = Counter({cell: level for _, cell, level in week.levels(plan)})
            plans.add(Outcome(imbalance, burdens, (0, 0), *roads.miles(net)))
    return Case(None, Instance(**tables), plans, roads)
