"""Bounds from whole burdens, against every vector of burdens that their cuts allow."""

from itertools import product

import numpy as np

from fairsub_pyomo.pricing.rank_proof import Cut, proven_ranks
from fairsub_pyomo.pricing.whole_bound import least_cost

VECTORS = np.array(list(product(range(6), repeat=4)), float)


def test_the_knapsack_bound_is_true_and_nearly_always_exact():
    rng, exact = np.random.default_rng(0), 0
    for _ in range(200):
        cost, cover = rng.integers(3, 12, 4).astype(float), rng.uniform(1, 3, 4)
        least = rng.uniform(1, 5)
        best = (VECTORS @ cost)[VECTORS @ cover >= least].min()
        assert least_cost(cost, cover, least) <= best
        exact += least_cost(cost, cover, least) == best
    assert exact > 160


def test_no_rank_is_proven_that_another_vector_lowers():
    rng, proven = np.random.default_rng(0), []
    for _ in range(300):
        prices = rng.random((3, 4)) * (rng.random((3, 4)) < 0.5)
        least = prices @ rng.uniform(0, 5, 4)
        allowed = VECTORS[(least <= VECTORS @ prices.T).all(axis=1)]
        ranked = -np.sort(-allowed)
        order = np.lexsort(ranked.T[::-1])
        for k in order[[0, min(rng.integers(30), len(order) - 1)]]:
            proven.append(proven_ranks(list(map(Cut, prices, least)), allowed[k], 1.0))
            assert list(ranked[k][: proven[-1]]) == list(ranked[order[0]][: proven[-1]])
    assert set(proven) == {0, 1, 2, 3, 4}
