"""Potentials for every node, against an independent assignment and all pairs of nodes."""

from itertools import product

import numpy as np
import pytest

from fairsub_pyomo import Instance
from fairsub_pyomo.core.balance import net_flows
from fairsub_pyomo.repositioning import runs
from fairsub_pyomo.repositioning.distances import read_distances
from tests.repositioning.reference import great_circles, lane_paths, least, random_tables


@pytest.mark.parametrize("distance", ["coordinates", "lanes"])
@pytest.mark.parametrize("blank", [0, 0.3])
def test_potentials_hold_for_all_pairs_and_prove_the_runs(distance, blank, monkeypatch):
    monkeypatch.setattr(runs, "_SOURCES_AT_ONCE", 4)
    moves, nodes = random_tables(2, 40, 60, ["box"], blank=blank)
    instance = Instance(moves, nodes)
    miles = lane_paths(moves) if distance == "lanes" else great_circles(nodes)
    total, moved, unreached = least(moves, miles)
    net = net_flows(instance.network)[:, 0]

    found, potential = runs.runs_and_potentials(
        0, net, read_distances(instance, distance), lambda: None
    )

    driven = sum((each.rows["count"] * each.rows["steps"]).sum() for each in found)
    assert driven == sum(each.bound for each in found) == pytest.approx(1000 * total, abs=moved)
    used = {*moves["origin"], *moves["destination"]}
    at = dict(zip(instance.network.node_names, potential, strict=True))
    assert all(at[a] - at[b] <= miles(a, b) + 1e-6 for a, b in product(used, used))
    assert blank or not unreached
    if not unreached:
        assert -np.dot(potential, net) == pytest.approx(total, abs=moved * 2e-3)
