import subprocess
import sys
from itertools import pairwise, permutations

import numpy as np
import pytest

from fairsub_pyomo.core.network import Network
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.ranker.betweenness import lane_betweenness
from fairsub_pyomo.ranker.kappa import dynamic_kappa

igraph = pytest.importorskip("igraph")


def random_lanes(nodes, draws, seed):
    rng = np.random.default_rng(seed)
    busy = rng.lognormal(size=nodes)
    return np.unique(rng.choice(nodes, (draws, 2), p=busy / busy.sum()), axis=0)


def network(moves):
    origin, destination, count = np.array(moves, dtype=np.int32).reshape(-1, 3).T
    return Network(
        node_names=tuple("abcdefgh"),
        equipment_names=("van",),
        scheduler_names=("all",),
        node_scheduler=np.zeros(8, dtype=np.int32),
        compatible=np.ones((1, 1), dtype=bool),
        origin=origin,
        destination=destination,
        equipment=np.zeros_like(origin),
        count=count.astype(np.int64),
    )


def kappas(moves, **options):
    return dynamic_kappa(network(moves), np.arange(len(moves)), seed=0, **options).tolist()


@pytest.mark.parametrize("seed", range(5))
def test_it_equals_a_count_of_every_shortest_path(seed):
    lanes = random_lanes(7, 30, seed)
    counted = dict.fromkeys(map(tuple, lanes.tolist()), 0.0)
    paths = {}
    for length in range(2, 8):
        for path in permutations(range(7), length):
            if all(step in counted for step in pairwise(path)):
                paths.setdefault((path[0], path[-1]), []).append(path)
    for found in paths.values():
        shortest = [path for path in found if len(path) == len(found[0])]
        for step in (step for path in shortest for step in pairwise(path)):
            counted[step] += 1 / len(shortest)
    assert lane_betweenness(*lanes.T, seed=0) == pytest.approx(list(counted.values()), abs=1e-6)


def test_a_sample_is_seeded_and_estimates_the_exact_value_without_bias():
    lanes = random_lanes(200, 2000, 0)
    exact = np.array(igraph.Graph(edges=lanes.tolist(), directed=True).edge_betweenness())
    samples = np.array([lane_betweenness(*lanes.T, seed=seed, sources=100) for seed in range(100)])
    assert np.array_equal(samples[3], lane_betweenness(*lanes.T, seed=3, sources=100))
    assert not np.array_equal(samples[3], samples[4])
    errors = [
        np.abs(lane_betweenness(*lanes.T, seed=0, sources=sources) - exact).mean()
        for sources in (20, 100, 180, 200)
    ]
    assert errors[0] > errors[1] > errors[2] > 1e-6 > errors[3]
    assert np.abs(samples.mean(axis=0) - exact).sum() < 0.08 * exact.sum()


# On a one-way chain of six nodes, the lanes' betweenness is 1·5, 2·4, 3·3, 4·2 and 5·1.
CHAIN = [(node, node + 1, 1) for node in range(5)]


def test_a_lane_at_a_threshold_is_in_the_higher_class():
    assert kappas(CHAIN, tau=(8, 9)) == [1, 3, 5, 3, 1]
    assert kappas(CHAIN, tau=(8.5, 9.5), levels=(2, 3, 4)) == [2, 2, 3, 2, 2]
    assert kappas(CHAIN, tau=(8, 8)) == [1, 5, 5, 5, 1]
    assert kappas([(0, 1, 1), (1, 2, 1), (2, 0, 1)]) == [5, 5, 5]


def test_quantiles_count_moves_however_they_are_written():
    assert kappas(CHAIN) == [1, 3, 5, 3, 1]
    assert kappas([(0, 1, 9), *CHAIN[1:]]) == [3, 5, 5, 5, 3]
    assert kappas(CHAIN + 8 * CHAIN[:1])[:5] == [3, 5, 5, 5, 3]


def test_the_rows_asked_for_do_not_move_the_thresholds():
    assert dynamic_kappa(network(CHAIN), np.array([4, 1, 4]), seed=0).tolist() == [1, 3, 1]


def test_self_loops_and_empty_lanes_are_low_and_move_no_threshold():
    assert kappas([*CHAIN, (2, 2, 100), (0, 5, 0)]) == [1, 3, 5, 3, 1, 1, 1]
    assert kappas([(2, 2, 1)], tau=(0, 0)) == [1]
    assert kappas([]) == []


@pytest.mark.parametrize(
    "bad", [{"tau": (2, 1)}, {"tau": (1, np.nan)}, {"quantiles": (0.5, 2)}, {"levels": (1, 3, 6)}]
)
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        kappas(CHAIN, **bad)


def test_the_defaults_need_no_igraph():
    code = "import sys, fairsub_pyomo.ranker.kappa; sys.exit('igraph' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
