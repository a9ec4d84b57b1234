import threading
from collections import Counter
from itertools import product
from unittest.mock import Mock

import numpy as np
import polars as pl
import pytest
from scipy.optimize import linprog

from fairsub_pyomo import Instance, solve
from fairsub_pyomo.ranker.ranker_scores import Guide
from fairsub_pyomo.search.control import Control
from tests.brute_force import Tiny, objective_value, optimum, random_tiny


class Tastes:
    """Habits and chances of refusal by origin and new type. Many of the chances tie."""

    def __init__(self, instance, seed, monkeypatch):
        network, rng = instance.network, np.random.default_rng(seed)
        self.nodes, self.types = list(network.node_names), list(network.equipment_names)
        shape = len(self.nodes), len(self.types)
        self.habit, self.refusal = rng.random(shape), rng.choice([0.1, 0.1, 0.6], shape)
        monkeypatch.setattr(Guide, "refusals", lambda _, rows: self.refusal[network.origin[rows]])

    def scores(self, instance, rows):
        return self.habit[instance.network.origin[rows]]

    def against(self, changes):
        """The expected refusals, then the surprise, of (origin, new type) pairs."""
        at = [(self.nodes.index(origin), self.types.index(new)) for origin, new in changes]
        return tuple(round(sum(t[k] for k in at), 6) for t in (self.refusal, 1 - self.habit))


def changes_of(result):
    rows = result.changes.select("origin", "to_equipment", "count").rows()
    return [row[:2] for row in rows for _ in range(row[2])]


def every_plan(tiny):
    """Each plan's imbalance, burdens and changes."""
    moves = [move[:3] for move in tiny.moves for _ in range(move[3])]
    options = [[t for t in tiny.types if t == old or (old, t) in tiny.pairs] for *_, old in moves]
    for assignment in product(*options):
        net, changes = Counter(), []
        for (origin, destination, old), new in zip(moves, assignment, strict=True):
            net[origin, new] -= 1
            net[destination, new] += 1
            changes += [(origin, new)] * (new != old)
        burden = Counter(tiny.owner[origin] for origin, _ in changes)
        burdens = [burden[s] for s in sorted(set(tiny.owner.values()))]
        yield sum(map(abs, net.values())), tuple(burdens), changes


@pytest.mark.parametrize(
    ("seed", "method", "objective"),
    [
        (seed, ["priced", "grouped", "per-move"][seed % 3], objective)
        for seed, objective in enumerate(["efficient", "minimax", "gini", "weighted"] * 3)
    ],
)
def test_no_plan_as_good_is_refused_less_or_as_often_and_more_usual(
    seed, method, objective, monkeypatch
):
    tiny = random_tiny(seed, density=0.9, loops=0)
    instance, plans = tiny.instance(), list(every_plan(tiny))
    tastes = Tastes(instance, seed, monkeypatch)
    result = solve(instance, objective=objective, method=method, ranker=tastes, kappa=1, gap=0)
    found = result.summary
    least = optimum([plan[:2] for plan in plans], objective=objective)
    assert (found.status, found.imbalance, found.objective_value) == ("optimal", *least[:2])
    as_good = [
        tastes.against(changes)
        for imbalance, burdens, changes in plans
        if (imbalance, objective_value(burdens, objective)) == least[:2]
        and sum(burdens) <= found.changes
        and max(burdens) <= max(found.burdens.values())
    ]
    assert tastes.against(changes_of(result)) == min(as_good)


@pytest.mark.parametrize("method", ["priced", "grouped", "per-move"])
def test_a_pruned_change_is_proposed_if_it_is_refused_less(method, monkeypatch):
    moves, owner = [("A", "B", "p", 1), ("B", "A", "q", 1)], {"A": "s", "B": "t"}
    instance = Tiny(moves, owner, {("p", "q"), ("q", "p")}, ["p", "q"]).instance()
    tastes = Tastes(instance, 0, monkeypatch)
    tastes.habit[:], tastes.refusal[:] = [0.1, 0.9], [0.2, 0.3]
    options = {"method": method, "ranker": tastes, "kappa": 1}
    safe = solve(instance, **options)
    assert changes_of(safe) == [("B", "p")]
    assert safe.summary.pruning.switches_restored == 1
    assert changes_of(solve(instance, pruning="hard", **options)) == [("A", "q")]


def test_each_change_of_a_group_goes_to_the_move_that_takes_it_best(monkeypatch):
    class Third:
        def scores(self, instance, rows):
            return np.where(rows[:, None] == 2, [0.1, 0.5, 0.4], [0.8, 0.1, 0.1])

    chance = np.full((8, 3), 0.5)
    chance[3, 1] = 0.4
    monkeypatch.setattr(Guide, "refusals", lambda _, rows: chance[rows])
    moves = [("A", "B", "p")] * 4 + [("B", "A", kind) for kind in "ppqr"]
    frame = pl.DataFrame(moves, schema=["origin", "destination", "equipment"], orient="row")
    rules = pl.DataFrame({"equipment": ["p", "p"], "substitute": ["q", "r"]})
    changes = solve(Instance(frame, None, rules), ranker=Third(), kappa=3).changes
    assert sorted(changes.select("move_id", "to_equipment").rows()) == [("3", "r"), ("4", "q")]


def many_small_lanes(seed):
    """Too many switches for the solver to get them all at once."""
    rng, nodes, types = np.random.default_rng(seed), [f"n{k}" for k in range(30)], list("pqrstu")
    moves = []
    for a, b in (rng.choice(nodes, 2, replace=False).tolist() for _ in range(200)):
        moves += [(a, b, str(rng.choice(types)), 1), (b, a, str(rng.choice(types)), 1)]
    owner = {node: f"s{k % 3}" for k, node in enumerate(nodes)}
    return Tiny(moves, owner, set(product(types, types)), types)


def fewest_refusals(tiny, tastes, found):
    """Of a fractional plan that is balanced, with no more changes and no busier scheduler."""
    pairs = list(product(range(len(tiny.moves)), tiny.types))
    cells = {cell: k for k, cell in enumerate(product(tiny.owner, tiny.types))}
    equal, cost = np.zeros((len(cells) + len(tiny.moves), len(pairs))), np.zeros(len(pairs))
    burden = np.zeros((3, len(pairs)))
    for k, (move, new) in enumerate(pairs):
        origin, destination, old, _ = tiny.moves[move]
        equal[[cells[origin, new], cells[destination, new], len(cells) + move], k] = -1, 1, 1
        burden[int(tiny.owner[origin][1]), k] = new != old
        cost[k] = (new != old) * tastes.against([(origin, new)])[0]
    most = [max(found.burdens.values())] * 3 + [found.changes]
    given = np.append(np.zeros(len(cells)), np.ones(len(tiny.moves)))
    return linprog(cost, np.vstack([burden, burden.sum(axis=0)]), most, equal, given).fun


@pytest.mark.parametrize("objective", ["efficient", "gini"])
def test_a_dive_gains_most_of_what_a_fractional_plan_could(objective, monkeypatch):
    tiny = many_small_lanes(0)
    instance, options = tiny.instance(), {"objective": objective, "gap": 0.1, "method": "priced"}
    plain, tastes = solve(instance, **options), Tastes(instance, 0, monkeypatch)
    liked = solve(instance, ranker=tastes, kappa=1, **options)
    before, after = plain.summary, liked.summary
    assert after.imbalance == before.imbalance == 0
    assert after.objective_value <= before.objective_value
    assert after.changes <= before.changes
    assert max(after.burdens.values()) <= max(before.burdens.values())
    start, end = (tastes.against(changes_of(each))[0] for each in (plain, liked))
    assert start - end > (start - fewest_refusals(tiny, tastes, before)) / 2 > 1


def test_time_that_is_reserved_is_kept_from_the_search_and_then_given_back(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("fairsub_pyomo.search.control.time", Mock(monotonic=lambda: now[0]))
    control = Control(None, 100.0, threading.Event())
    control.reserve(0.1)
    now[0] = 91.0
    assert control.stopped()
    control.release()
    control.release()
    assert (control.remaining(), control.stop) == (9.0, "time_limit")
