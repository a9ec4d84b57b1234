"""General rows and fixed changes, in every method, against brute force."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

from fairsub_pyomo import InputError, Rule, solve
from fairsub_pyomo.candidates.presolve import binding_rows
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.rows import Rows
from tests.brute_force import optimum, random_tiny

METHODS = ["priced", "grouped", "per-move"]


class Arbitrary(Rule):
    """Random running totals over (row, new type), and perhaps one fixed change."""

    def __init__(self, tiny, seed, least):
        rng = np.random.default_rng(seed)
        shape = len(tiny.moves), len(tiny.types), 4
        self.use = rng.integers(-1, 3, shape) * (rng.random(shape) < 0.4)
        self.most, self.series = rng.integers(least, 3, 4), np.array([0, 0, 0, 1])
        possible = [
            (row, tiny.types.index(new))
            for row, move in enumerate(tiny.moves)
            for old, new in sorted(tiny.pairs)
            if old == move[2]
        ]
        self.fixed = [possible[rng.integers(len(possible))]] if seed % 2 else []

    def traits(self, network):
        yield np.arange(len(network.count))

    def fixes(self, network):
        row, new = np.array(self.fixed, int).reshape(-1, 2).T
        return Plan(row, new.astype(np.int32), np.ones(len(row), int))

    def rows(self, changes):
        use = csr_array(self.use[changes.row, changes.equipment].astype(float))
        yield Rows(use, self.most.astype(float), self.series)

    def allows(self, changed):
        used = sum((self.use[change] for change in changed), np.zeros(4))
        used[:3] = used[:3].cumsum()
        return (used <= self.most).all() and all(change in changed for change in self.fixed)


def plans_under(tiny, rule):
    moves = [(row, *move[:3]) for row, move in enumerate(tiny.moves) for _ in range(move[3])]
    options = [[t for t in tiny.types if t == m[3] or (m[3], t) in tiny.pairs] for m in moves]
    for assignment in product(*options):
        net, burden, changed = Counter(), Counter(), []
        for (row, origin, destination, old), new in zip(moves, assignment, strict=True):
            net[origin, new] -= 1
            net[destination, new] += 1
            burden[tiny.owner[origin]] += new != old
            changed += [(row, tiny.types.index(new))] * (new != old)
        if rule.allows(changed):
            yield sum(map(abs, net.values())), tuple(burden[f"s{k}"] for k in range(3))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(12))
def test_rows_and_fixed_changes_agree_with_brute_force(seed, method):
    tiny = random_tiny(f"rows {seed}", density=0.7)
    rule = Arbitrary(tiny, seed, least=-2 if seed % 3 == 0 else 0)
    choice = {"objective": ["weighted", "minimax", "gini", "efficient"][seed // 3]}
    if not (plans := set(plans_under(tiny, rule))):
        with pytest.raises(InputError, match="No plan keeps"):
            solve(tiny.instance(), rules=[rule], method=method)
        return
    imbalance, value, _ = optimum(plans, **choice)
    found = solve(tiny.instance(), rules=[rule], method=method, gap=0, **choice).summary
    assert (found.status, found.imbalance, found.imbalance_bound) == ("optimal", *[imbalance] * 2)
    assert found.objective_value == pytest.approx(value)


def test_rules_that_no_plan_keeps_are_refused():
    class Impossible(Rule):
        def rows(self, changes):
            yield -np.ones(len(changes)), -100

    with pytest.raises(InputError, match="No plan keeps all the rules"):
        solve(random_tiny(0).instance(), rules=[Impossible()])


@pytest.mark.parametrize("seed", range(30))
def test_presolve_keeps_exactly_the_same_plans(seed):
    rng, group, room = np.random.default_rng(seed), np.array([0, 0, 1, 2, 2]), np.array([2, 1, 1])
    use = rng.integers(-1, 2, (5, 9)) * (rng.random((5, 9)) < 0.3)
    rows = Rows(csr_array(use * 1.0), rng.integers(0, 3, 9) * 1.0, np.repeat([0, 1, 2], [5, 3, 1]))
    fewer, every = binding_rows(rows, group, room), np.arange(5)
    assert len(fewer) < len(rows)
    for amount in map(np.array, product(range(3), repeat=5)):
        if (np.bincount(group, amount) <= room).all():
            assert fewer.excess(every, amount).any() == rows.excess(every, amount).any()
            spelt = rows.spelt_out(every, np.arange(9)).T @ amount
            assert rows.slack(every, amount) == pytest.approx(rows.most - spelt)
