"""Random tiny fleets with rules, and every plan for them. The plans owe nothing to the package."""

import random
from collections import Counter
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import polars as pl

from fairsub_pyomo import Instance, Rule

TYPES = ["short", "long", "double", "combo"]
PARTS = {"double": {"short": 2}, "combo": {"long": 1, "short": 1}}
CAPACITY = {"short": 2, "long": 3, "double": 4, "combo": 5}
OWNER = {"A": "s0", "B": "s1", "C": "s2", "D": "s0"}
SCHEDULERS = ["s0", "s1", "s2"]
CELLS = list(product(OWNER, TYPES))
RULES = ["composites", "sites", "loads", "locks", "lists", "costs", "weights", "own caps"]
KEYS = ["origin", "destination", "scheduler", "equipment", "substitute", "kind"]


class Workshop(Rule):
    """No long haul goes short, no more doubles run, and changed moves cover at most 90 miles."""

    columns = ("miles",)

    def forbids(self, changes):
        frame = changes.frame
        return (frame["miles"].cast(float) > 30) & (frame["to_equipment"] == "short")

    def rows(self, changes):
        frame = changes.frame
        to, away = ((frame[f"{end}_equipment"] == "double").cast(int) for end in ("to", "from"))
        yield to - away, 0
        yield frame["miles"].cast(float), 90


@dataclass
class Fleet:
    rules: list[str]
    moves: list[dict]
    pairs: set[tuple[str, str]]
    barred: set[tuple[str, str]]
    costs: dict[tuple[str, str], tuple[float, float]]
    weight: dict[str, float]
    cap: dict[str, int | None]
    limits: list[dict]

    def instance(self):
        columns = ["origin", "destination", "equipment", "count"]
        extra = {"loads": ["volume"], "locks": ["locked"], "lists": ["allowed"]}
        extra["costs"] = ["miles", "change_cost"]
        extra["workshop"] = ["miles"]
        columns += dict.fromkeys(column for rule in self.rules for column in extra.get(rule, []))
        matrix = {new: [int((old, new) in self.pairs) for old in TYPES] for new in TYPES}
        return Instance(
            pl.DataFrame(self.moves, schema_overrides={"allowed": pl.String}).select(columns),
            pl.DataFrame({"node": list(OWNER), "scheduler": list(OWNER.values())}),
            pl.DataFrame({"equipment": TYPES} | matrix),
            **self._tables(),
        )

    def _tables(self):
        def frame(rows, *names):
            return pl.DataFrame(list(rows), schema=names, orient="row")

        tables, own = {}, {}
        if "composites" in self.rules:
            parts = ((kind, *part) for kind, held in PARTS.items() for part in held.items())
            tables["composites"] = frame(parts, "equipment", "unit", "quantity")
        if "sites" in self.rules:
            tables["site_limits"] = frame(sorted(self.barred), "node", "equipment")
        if "loads" in self.rules:
            tables["capacities"] = frame(CAPACITY.items(), "equipment", "capacity")
        if "costs" in self.rules:
            rows = ((*pair, *cost) for pair, cost in self.costs.items())
            tables["costs"] = frame(rows, "equipment", "substitute", "cost", "cost_per_mile")
        if "limits" in self.rules:
            tables["change_limits"] = pl.DataFrame(self.limits)
        if "weights" in self.rules:
            own["weight"] = list(self.weight.values())
        if "own caps" in self.rules:
            own["max_changes"] = list(self.cap.values())
        return tables | (
            {"schedulers": pl.DataFrame({"scheduler": SCHEDULERS} | own)} if own else {}
        )

    def permits(self, move, new):
        held = PARTS.get(new, ()) if "composites" in self.rules else ()
        ends = set(product((move["origin"], move["destination"]), (new, *held)))
        broken = {
            "sites": ends & self.barred,
            "loads": move["volume"] > CAPACITY[new],
            "workshop": move["miles"] > 30 and new == "short",
            "locks": move["locked"],
            "lists": move["allowed"] and new not in move["allowed"].split("|"),
        }
        return (move["equipment"], new) in self.pairs and not any(map(broken.get, self.rules))

    def plans(self):
        """The set of (imbalance, changes per scheduler, cost per scheduler) over all plans."""
        most = [limit["max_changes"] for limit in self.limits] * ("limits" in self.rules)
        most += [0, 90] * ("workshop" in self.rules)
        totals = np.zeros((1, len(most) + len(CELLS) + 6))
        for move in self.moves:
            options = [move["equipment"], *(new for new in TYPES if self.permits(move, new))]
            lines = np.array([self._use(move, new) + self._line(move, new) for new in options])
            for _ in range(move["count"]):
                totals = (totals[:, None] + lines).reshape(-1, lines.shape[1])
        totals = totals[(totals[:, : len(most)] <= most).all(axis=1), len(most) :]
        imbalance, changes, cost = abs(totals[:, :-6]).sum(axis=1), totals[:, -6:-3], totals[:, -3:]
        caps = [
            99 if most is None or "own caps" not in self.rules else most
            for most in self.cap.values()
        ]
        rows = np.column_stack([imbalance, changes, cost.round(9)])[(changes <= caps).all(axis=1)]
        return {
            (row[0], row[1:4], row[4:]) for row in pl.DataFrame(rows, orient="row").unique().rows()
        }

    def _use(self, move, new):
        """What a move with this type takes from each limit, then from the workshop's rows."""
        old, facts, use = move["equipment"], facts_of(move, new), []
        if "limits" in self.rules:
            use += [all(limit[k] in (None, facts[k]) for k in KEYS) for limit in self.limits]
        if "workshop" in self.rules:
            use += [(new == "double") - (old == "double"), move["miles"]]
        return [each * (new != old) for each in use]

    def _line(self, move, new):
        """What a move with this type adds to each cell, then to the changes and the costs."""
        net, parts = Counter(), PARTS if "composites" in self.rules else {}
        for unit, quantity in parts.get(new, {new: 1}).items():
            net[move["origin"], unit] -= quantity
            net[move["destination"], unit] += quantity
        changed = [new != move["equipment"] and s == OWNER[move["origin"]] for s in SCHEDULERS]
        flat, by_mile = self.costs.get((move["equipment"], new), (0, 0))
        cost = flat + by_mile * move["miles"] + move["change_cost"] if "costs" in self.rules else 0
        return [*(net[cell] for cell in CELLS), *changed, *(cost * each for each in changed)]

    def eligible(self, plans, max_changes=99, max_burden=99, tolerance=0, **_):
        """The least imbalance within the caps, and the plans within the tolerance of it."""
        capped = [p for p in plans if sum(p[1]) <= max_changes and max(p[1]) <= max_burden]
        least = min(p[0] for p in capped)
        return least, [p for p in capped if p[0] <= least + tolerance]

    def measured(self, plan, objective=None, burden="changes", relative_to=None, **_):
        """The total, and the burdens."""
        amounts = plan[2 if "cost" in (objective, burden) else 1]
        size = Counter()
        for move in self.moves:
            size[OWNER[move["origin"]]] += move["count"]
        weights = {None: Counter(), "weight": self.weight, "moves": size}[relative_to]
        weights = [weights[s] or 1 for s in SCHEDULERS]
        return sum(amounts), [
            a * sum(weights) / 3 / w for a, w in zip(amounts, weights, strict=True)
        ]

    def rank(self, plan, **options):
        """What the objective and its tie-breaks make of a plan. Lower is better."""
        total, burdens = self.measured(plan, **options)
        spread = sum(abs(a - b) for a, b in combinations(burdens, 2))
        rank = {
            "efficient": [total],
            "cost": [total],
            "weighted": [(total + max(burdens)) / 2],
            "gini": [(total + spread) / 2],
            "minimax": [max(burdens), total],
            "leximin": [*sorted(burdens, reverse=True), total],
        }[options["objective"]]
        return [round(figure, 6) for figure in rank]


def facts_of(move, new):
    scheduler = OWNER[move["origin"]]
    kind = "internal" if scheduler == OWNER[move["destination"]] else "collaborative"
    return move | {"scheduler": scheduler, "substitute": new, "kind": kind}


def random_limit(rng, moves):
    facts = facts_of(rng.choice(moves), rng.choice(TYPES))
    cells = {key: facts[key] if rng.random() < 0.3 else None for key in KEYS}
    return cells | {"max_changes": rng.choice([0, 1, 1, 2])}


def random_fleet(seed, rules):
    rng, moves = random.Random(seed), []
    while sum(move["count"] for move in moves) < 7:
        ends = rng.sample(list(OWNER), 2)
        if moves and rng.random() < 0.7:
            last = moves[-1]["origin"], moves[-1]["destination"]
            ends = last if rng.random() < 0.25 else last[::-1]
        moves.append(
            {
                "origin": ends[0],
                "destination": ends[rng.random() > 0.05],
                "equipment": rng.choice(TYPES),
                "count": rng.choice([1, 1, 2]),
                "volume": rng.choice([1, 2, 2, 3, 4]),
                "locked": rng.random() < 0.2,
                "allowed": "|".join(rng.sample(TYPES, 2)) if rng.random() < 0.4 else None,
                "miles": rng.choice([10, 25.5, 40]),
                "change_cost": rng.choice([0.0, 0.0, 1.5]),
            }
        )
    pairs = [(a, b) for a in TYPES for b in TYPES if a != b]
    return Fleet(
        rules,
        moves,
        {pair for pair in pairs if rng.random() < 0.65},
        set(rng.sample(CELLS, 3)),
        {pair: (rng.choice([0.0, 2.0, 7.0]), rng.choice([0.0, 0.1, 1 / 3])) for pair in pairs},
        {s: rng.choice([1.0, 2.0, 3.7]) for s in SCHEDULERS},
        dict(zip(SCHEDULERS, rng.sample([0, 1, 2, None], 3), strict=True)),
        [random_limit(rng, moves) for _ in range(4)],
    )


def telling_fleet(seed, rules, options):
    """The first random fleet on which a solver that ignored the rules would go wrong."""

    def best(fleet, asked):
        _, eligible = fleet.eligible(fleet.plans(), **asked)
        lowest = min(fleet.rank(plan, **asked) for plan in eligible)
        return {plan[:2] for plan in eligible if fleet.rank(plan, **asked) == lowest}

    for attempt in range(1000):
        fleet, plain = (random_fleet(f"{seed} {attempt}", some) for some in (rules, []))
        ruled = best(fleet, {"objective": "minimax"} | options)
        changes = any(sum(burdens) for _, burdens in ruled) or options.get("max_changes") == 0
        if changes and best(plain, {"objective": "minimax"}) - ruled:
            return fleet
    raise AssertionError(f"No fleet tells {rules} and {options} from no rules")
