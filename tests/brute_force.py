"""Random tiny instances, and every plan for them. Shares no code with the package."""

import random
from collections import Counter
from dataclasses import dataclass
from itertools import combinations, product

import polars as pl

from fairsub_pyomo import Instance


@dataclass
class Tiny:
    moves: list[tuple[str, str, str, int]]
    owner: dict[str, str]
    pairs: set[tuple[str, str]]
    types: list[str]

    def instance(self):
        columns = {"origin": str, "destination": str, "equipment": str, "count": int}
        matrix = {new: [int((old, new) in self.pairs) for old in self.types] for new in self.types}
        return Instance(
            pl.DataFrame(self.moves, schema=columns, orient="row"),
            pl.DataFrame({"node": list(self.owner), "scheduler": list(self.owner.values())}),
            pl.DataFrame({"equipment": self.types} | matrix),
        )

    def plans(self):
        """The set of (imbalance, burdens) over all plans."""
        moves = [move[:3] for move in self.moves for _ in range(move[3])]
        options = [
            [new for new in self.types if new == old or (old, new) in self.pairs]
            for _, _, old in moves
        ]
        schedulers, found = sorted(set(self.owner.values())), set()
        for assignment in product(*options):
            net, burden = Counter(), Counter()
            for (origin, destination, old), new in zip(moves, assignment, strict=True):
                net[origin, new] -= 1
                net[destination, new] += 1
                burden[self.owner[origin]] += new != old
            found.add((sum(map(abs, net.values())), tuple(burden[s] for s in schedulers)))
        return found


def random_tiny(seed, *, schedulers=3, loops=0.1, density=0.55):
    """Mostly round trips with mismatched types, so that there is something to repair."""
    rng = random.Random(seed)
    nodes, types = list("ABCD"), ["p", "q", "r"]
    moves = []
    while sum(move[3] for move in moves) < 7:
        if rng.random() < loops:
            node = rng.choice(nodes)
            moves.append((node, node, rng.choice(types), 1))
        elif moves and rng.random() < 0.6:
            moves.append((moves[-1][1], moves[-1][0], rng.choice(types), moves[-1][3]))
        else:
            moves.append((*rng.sample(nodes, 2), rng.choice(types), rng.choice([1, 1, 2])))
    owner = {node: f"s{k % schedulers}" for k, node in enumerate(nodes)}
    pairs = {(a, b) for a in types for b in types if a != b and rng.random() < density}
    return Tiny(moves, owner, pairs, types)


def differences(burdens):
    return sum(abs(a - b) for a, b in combinations(burdens, 2))


def objective_value(burdens, objective, alpha=0.5, omega=0.5):
    return {
        "efficient": sum(burdens),
        "minimax": max(burdens),
        "weighted": (1 - alpha) * sum(burdens) + alpha * max(burdens),
        "gini": (1 - omega) * sum(burdens) + omega * differences(burdens),
    }[objective]


def optimum(plans, **choice):
    """The least imbalance, the least objective at it, and the fewest changes at both."""
    return min((i, round(objective_value(b, **choice), 9), sum(b)) for i, b in plans)
