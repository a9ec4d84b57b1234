import re
from itertools import pairwise

import pytest

from fairsub_pyomo.core.balance import effects, net_flows
from tests.rollout.reference import changes_of, flows, imbalance, planned, random_plan

RANDOM = pytest.mark.parametrize(("seed", "most"), [(s, m) for s in range(10) for m in (1, 4)])


def path(stops, new="q"):
    """A round trip of q whose outward moves were planned as p."""
    return [(a, b, "p", new, 1) for a, b in pairwise(stops)] + [(stops[-1], stops[0], "q", None, 1)]


@RANDOM
def test_flows_match_a_count(seed, most):
    instance, plan = random_plan(seed, most)
    network = instance.network
    counted = flows(instance, changes_of(instance, plan).to_dicts())
    expected = [[counted[n, u] for u in network.unit_names] for n in network.node_names]
    assert net_flows(network, plan).tolist() == expected
    added = effects(network, plan).sum(axis=0).reshape(len(expected), -1)
    assert (net_flows(network) + added).tolist() == expected


@RANDOM
def test_gains_and_words_are_true_in_that_order(seed, most):
    instance, plan = random_plan(seed, most)
    changes, done = changes_of(instance, plan), []
    steps = changes.sort("priority").partition_by("priority")
    assert [step["priority"][0] for step in steps] == list(range(1, len(steps) + 1))
    for step in steps:
        before, after = flows(instance, done), flows(instance, done + step.to_dicts())
        gain = imbalance(instance, done) - imbalance(instance, done + step.to_dicts())
        assert set(step["gain"]) == {gain}
        claimed = {
            (place[-1], unit, fault)
            for place in "; ".join(step["mends"]).split("; ")
            for fault, unit in re.findall(r"(shortage|surplus) of (\w)", place)
        }
        assert claimed == {
            (*cell, "surplus" if net > 0 else "shortage")
            for cell, net in before.items()
            if gain > 0 and abs(after[cell]) < abs(net)
        }
        done += step.to_dicts()


@pytest.mark.parametrize("seed", range(10))
def test_no_later_change_would_have_gained_more(seed):
    instance, plan = random_plan(seed, 1)
    rows = changes_of(instance, plan).sort("priority").to_dicts()
    for k, row in enumerate(rows):
        size = sum(other["priority"] == row["priority"] for other in rows)
        if size == 1 and row["gain"] > 0:
            left = min(imbalance(instance, [*rows[:k], other]) for other in rows[k:])
            assert row["gain"] == imbalance(instance, rows[:k]) - left
    helpful = [row["gain"] > 0 for row in rows]
    assert helpful == sorted(helpful, reverse=True)


def test_chains_stay_together_and_idle_changes_come_last():
    idle = [("X", "Y", "p", "q", 1), ("Y", "X", "p", "q", 1)]
    changes = changes_of(*planned(*idle, *path("ABCD"), *path("EFG"), *path("HI")))
    assert changes["priority"].to_list() == [4, 4, 3, 3, 3, 2, 2, 1]
    assert changes["gain"].to_list() == [0, 0, 4, 4, 4, 4, 4, 4]
    assert changes["mends"].to_list()[1:5] == [
        "only evens out burdens",
        "shortage of p and surplus of q at A",
        "passes a shortage or surplus along its chain",
        "surplus of p and shortage of q at D",
    ]


def test_a_very_long_chain_is_still_one_step():
    changes = changes_of(*planned(*path([f"n{k}" for k in range(60)]), *path("AB")))
    assert changes.select("priority", "gain").rows() == [(2, 4)] * 59 + [(1, 4)]


def test_a_row_ranks_by_what_all_its_moves_gain():
    # The first of the three moves from A gains 4 and the others nothing, until B's follow.
    rows = [("A", "B", "p", "q", 3), ("B", "C", "p", "q", 2)]
    back = [("B", "A", "q", None, 1), ("C", "A", "q", None, 2)]
    changes = changes_of(*planned(*rows, *back, *path("XYZ")[:-1], ("Z", "X", "q", None, 1)))
    assert changes.select("priority", "gain").rows() == [(1, 12), (1, 12), (2, 4), (2, 4)]


def test_a_harmful_change_says_so():
    changes = changes_of(*planned(("X", "Y", "p", "q", 1), ("Y", "X", "p", None, 1), *path("AB")))
    assert changes.select("priority", "gain", "mends").row(0) == (
        2,
        -4,
        "nothing: it adds imbalance",
    )


def test_the_order_of_the_entries_does_not_matter():
    instance, plan = random_plan(0, 4)
    backwards = type(plan)(plan.row[::-1], plan.equipment[::-1], plan.count[::-1])
    assert changes_of(instance, plan).equals(changes_of(instance, backwards))
