"""Tiny schedules with times, and every plan for them, worked out with none of the package."""

import itertools
import random
from collections import Counter
from dataclasses import dataclass

import polars as pl

NODES = {"A": "east", "B": "west", "C": "west"}
TYPES = ("p", "q", "r")


def clock(minute):
    return f"2025-01-06 {minute // 60:02}:{minute % 60:02}"


@dataclass
class Week:
    rows: list
    """Origin, destination, type, count, and the minutes of departure and arrival."""
    turnaround: int
    composite: bool
    """Whether an r is a p and two q."""
    table: dict | None
    barred: tuple | None
    """A node and a type that it cannot take."""
    cap: int | None

    @classmethod
    def drawn(cls, seed):
        rng, rows = random.Random(seed), []
        for count in [2] + [1] * 5:
            ends = rng.choices(list(NODES), k=2) if len(rows) == 1 else rng.sample(list(NODES), 2)
            leaves = rng.randrange(4) * 60
            rows.append((*ends, rng.choice(TYPES), count, leaves, leaves + rng.choice([0, 60, 60])))
        pairs = list(itertools.product(NODES, TYPES))
        return cls(
            rng.sample(rows, len(rows)),
            rng.choice([0, 0, 30, 60]),
            seed % 3 == 1,
            {pair: rng.randrange(2) for pair in rng.sample(pairs, 3)} if seed % 2 else None,
            rng.choice(pairs) if seed % 4 == 2 else None,
            2 if seed % 5 == 3 else None,
        )

    def tables(self):
        def frame(names, rows):
            return pl.DataFrame(list(rows), names.split(), orient="row")

        moves = [(str(k), *r[:4], *map(clock, r[4:])) for k, r in enumerate(self.rows)]
        found = {
            "moves": frame("move_id origin destination equipment count departure arrival", moves),
            "nodes": frame("node scheduler", NODES.items()),
            "compatibility": frame("equipment substitute", itertools.permutations(TYPES, 2)),
            "turnaround": self.turnaround,
            "stock": "planned",
        }
        if self.table:
            found["stock"] = frame("node equipment count", [(*k, n) for k, n in self.table.items()])
        if self.composite:
            found["composites"] = frame("equipment unit quantity", [("r", "p", 1), ("r", "q", 2)])
        if self.barred:
            found["site_limits"] = frame("node equipment", [self.barred])
        if self.cap:
            found["change_limits"] = frame("max_changes", [(self.cap,)])
        return found

    def units(self, kind):
        return "pqq" if self.composite and kind == "r" else kind

    def planned(self):
        """A plan is, for each row, the type of each of its moves."""
        return [(row[2],) * row[3] for row in self.rows]

    def plan_of(self, changes):
        plan = [list(kinds) for kinds in self.planned()]
        for move, new, count in changes.select("move_id", "to_equipment", "count").rows():
            for _ in range(count):
                plan[int(move)].remove(self.rows[int(move)][2])
                plan[int(move)].append(new)
        return plan

    def levels(self, plan):
        """Each minute, node and unit with its level after each event. Arrivals come first."""
        events, level = [], Counter()
        for (origin, destination, _, _, leaves, lands), kinds in zip(self.rows, plan, strict=True):
            for unit in "".join(map(self.units, kinds)):
                events.append((lands + self.turnaround, -1, (destination, unit)))
                events.append((leaves, 1, (origin, unit)))
        for minute, taken, cell in sorted(events):
            level[cell] -= taken
            yield minute, cell, level[cell]

    def replay(self, plan):
        """The imbalance, and the opening stock that is needed."""
        need, last = Counter(), {}
        for _, cell, level in self.levels(plan):
            need[cell], last[cell] = max(need[cell], -level), level
        return sum(map(abs, last.values())), need

    def opening(self):
        given = Counter()
        for (node, kind), count in (self.table or {}).items():
            given.update([(node, unit) for unit in self.units(kind) * count])
        return given | self.replay(self.planned())[1]

    def burdens(self, plan):
        found = dict.fromkeys(NODES.values(), 0)
        for row, kinds in zip(self.rows, plan, strict=True):
            found[NODES[row[0]]] += sum(kind != row[2] for kind in kinds)
        return tuple(found.values())

    def best(self, in_stock=True):
        """The least imbalance, and the burdens of all plans that reach it."""
        choices, opening, found = [], self.opening(), {}
        for row in self.rows:
            barred = ""
            if self.barred and self.barred[0] in row[:2]:
                barred = [t for t in TYPES if self.barred[1] in t + self.units(t)]
            kinds = [kind for kind in TYPES if kind == row[2] or kind not in barred]
            choices.append(list(itertools.combinations_with_replacement(kinds, row[3])))
        for plan in itertools.product(*choices):
            burdens = self.burdens(plan)
            if self.cap is None or sum(burdens) <= self.cap:
                imbalance, need = self.replay(plan)
                if not (in_stock and need - opening):
                    found.setdefault(imbalance, set()).add(burdens)
        return min(found), found[min(found)]
