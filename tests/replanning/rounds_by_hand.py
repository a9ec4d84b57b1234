"""Tiny schedules, every plan for them, and what responses leave of those. None of the package."""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np
import polars as pl

from fairsub_pyomo import Instance
from tests.repositioning.reference import great_circles
from tests.rules import fleets, stock_by_hand
from tests.search.miles_by_hand import Map, Outcome, places


@dataclass
class Schedule:
    instance: Instance
    kinds: dict
    """By move id: the origin, the destination and the planned type."""
    plans: dict
    """The `Outcome` of each plan that keeps the rules. A plan is a sorted tuple of changes, and a
    change a move id and a type, once for each move of the row that gets it."""
    fleet: fleets.Fleet | None = None


def ids_of(size, replaced):
    return [f"added {k}" if k == replaced else f"move {k}" for k in range(size)]


def changes_of(ids, planned, types):
    rows = zip(ids, planned, types, strict=True)
    return tuple(sorted((move, new) for move, old, row in rows for new in row if new != old))


def mapped(nodes, seed):
    nodes = nodes.join(places("scattered", nodes["node"], random.Random(seed)), on="node")
    return nodes, Map(list(nodes["node"]), great_circles(nodes))


def fleet_schedule(seed, rules, miles=False, replaced=None):
    """In a later version, row `replaced` is cancelled and another move is added."""
    fleet = fleets.random_fleet(seed, list(rules))
    if replaced is not None:
        fleet.moves[replaced] = fleets.random_fleet(f"later {seed}", []).moves[0] | {"count": 1}
    ids, moves = ids_of(len(fleet.moves), replaced), fleet.moves
    owners = pl.DataFrame(list(fleets.OWNER.items()), ["node", "scheduler"], orient="row")
    nodes, roads = mapped(owners, seed)
    extra = {"loads": ["volume"], "locks": ["locked"], "lists": ["allowed"]}
    extra |= {"costs": ["miles", "change_cost"], "workshop": ["miles"]}
    columns = dict.fromkeys(column for rule in rules for column in extra.get(rule, []))
    table = pl.DataFrame(moves, schema_overrides={"allowed": pl.String}).select(
        "origin", "destination", "equipment", "count", *columns, move_id=pl.Series(ids)
    )
    types = fleets.TYPES
    matrix = {new: [int((old, new) in fleet.pairs) for old in types] for new in types}
    instance = Instance(
        table, nodes, pl.DataFrame({"equipment": types} | matrix), **fleet._tables()
    )

    most = [limit["max_changes"] for limit in fleet.limits] * ("limits" in rules)
    most += [0, 90] * ("workshop" in rules)
    choices, totals = [], np.zeros((1, len(most) + len(fleets.CELLS) + 6))
    for move in moves:
        kinds = [move["equipment"], *(new for new in fleets.TYPES if fleet.permits(move, new))]
        line = {new: np.array(fleet._use(move, new) + fleet._line(move, new)) for new in kinds}
        choices.append(list(combinations_with_replacement(kinds, move["count"])))
        lines = np.array([sum(map(line.get, row)) for row in choices[-1]])
        totals = (totals[:, None] + lines).reshape(-1, lines.shape[1])
    caps = [99 if cap is None or "own caps" not in rules else cap for cap in fleet.cap.values()]
    valid = (totals[:, : len(most)] <= most).all(axis=1) & (totals[:, -6:-3] <= caps).all(axis=1)
    run = cache(lambda net: roads.miles(dict(zip(fleets.CELLS, net, strict=True))))
    planned, plans = [move["equipment"] for move in moves], {}
    rows = map(tuple, totals[:, len(most) :].round(9).tolist())
    for types, row, kept in zip(product(*choices), rows, valid, strict=True):
        if kept:
            net, driven = row[:-6], run(row[:-6]) if miles else (0, 0)
            outcome = Outcome(sum(map(abs, net)), row[-6:-3], row[-3:], *driven)
            plans[changes_of(ids, planned, types)] = outcome
    kinds = [(move["origin"], move["destination"], move["equipment"]) for move in moves]
    return Schedule(instance, dict(zip(ids, kinds, strict=True)), plans, fleet)


def week_schedule(seed, miles=False, replaced=None):
    """A week with times, whose plans keep the stock."""
    week = stock_by_hand.Week.drawn(seed)
    if replaced is not None:
        added = stock_by_hand.Week.drawn(seed + 1).rows[0]
        week = replace(week, rows=[added if k == replaced else r for k, r in enumerate(week.rows)])
    tables, ids = week.tables(), ids_of(len(week.rows), replaced)
    tables["moves"] = tables["moves"].with_columns(move_id=pl.Series(ids))
    tables["nodes"], roads = mapped(tables["nodes"], seed)
    choices, plans, opening = [], {}, week.opening()
    for row in week.rows:
        kinds = stock_by_hand.TYPES
        if week.barred and week.barred[0] in row[:2]:
            kinds = [t for t in kinds if t == row[2] or week.barred[1] not in t + week.units(t)]
        choices.append(list(combinations_with_replacement(kinds, row[3])))
    for types in product(*choices):
        burdens, (imbalance, need) = week.burdens(types), week.replay(types)
        if sum(burdens) <= (week.cap or 99) and not need - opening:
            net = {cell: level for _, cell, level in week.levels(types)}
            outcome = Outcome(imbalance, burdens, (0, 0), *(roads.miles(net) if miles else (0, 0)))
            plans[changes_of(ids, [row[2] for row in week.rows], types)] = outcome
    kinds = {move: row[:3] for move, row in zip(ids, week.rows, strict=True)}
    return Schedule(Instance(**tables), kinds, plans)


@dataclass
class Ledger:
    """The responses of all rounds."""

    accepted: Counter = field(default_factory=Counter)
    refused: set = field(default_factory=set)
    held: set = field(default_factory=set)
    open: Counter = field(default_factory=Counter)

    def answer(self, schedule, plan, choose):
        """Record what `choose` says to each open change of `plan`, and return it as a table."""
        self.open, rows = Counter(plan) - self.accepted, []
        for move, new in sorted(self.open):
            if response := choose(move, new):
                rows.append((move, new, response))
                count = self.open.pop((move, new))
                if response == "accept":
                    self.accepted[move, new] += count
                elif response == "refuse":
                    self.refused.add((*schedule.kinds[move], new))
                else:
                    self.held.add(move)
        names = dict.fromkeys(["move_id", "to_equipment", "response"], pl.String)
        return pl.DataFrame(rows, names, orient="row")

    def move_to(self, schedule):
        """What was accepted for a cancelled move is void."""
        self.accepted = Counter({c: n for c, n in self.accepted.items() if c[0] in schedule.kinds})

    def allows(self, schedule, plan):
        changes = Counter(plan)
        return not self.accepted - changes and not any(
            move in self.held or (*schedule.kinds[move], new) in self.refused
            for move, new in changes - self.accepted
        )

    def states(self, plan):
        beyond = Counter(plan) - self.accepted
        return {"accepted": self.accepted, "kept": beyond & self.open, "new": beyond - self.open}

    def new(self, plan):
        return self.states(plan)["new"].total()
