"""Every class against the paper's tables, on counts per lane rather than rows."""

from functools import cache

import numpy as np
import pytest

from fairsub_pyomo.synthetic import CLASSES
from fairsub_pyomo.synthetic.carrier import draw_carrier
from fairsub_pyomo.synthetic.fleet import ISOLATED, substitution_rules
from fairsub_pyomo.synthetic.generator import carrier_rng, week_rng
from fairsub_pyomo.synthetic.week import draw_week


@cache
def drawn(number, seed):
    carrier = draw_carrier(CLASSES[number], carrier_rng(seed))
    return carrier, draw_week(carrier, week_rng(seed))


def imbalance_and_floor(carrier, counts):
    """Per node."""
    net = np.zeros((carrier.figures.nodes, carrier.figures.equipment))
    np.add.at(net, (carrier.lanes.destination[:, None], carrier.habits.equipment), counts)
    np.add.at(net, (carrier.lanes.origin[:, None], carrier.habits.equipment), -counts)
    isolated = net[:, ISOLATED]
    return np.abs(net).sum(axis=1), np.abs(net.sum(axis=1) - isolated) + np.abs(isolated)


@pytest.mark.parametrize(
    ("number", "seed"), [(number, 0) for number in CLASSES] + [(1, 1), (1, 2), (1, 3), (2, 99)]
)
def test_a_class_has_the_papers_figures(number, seed):
    carrier, counts = drawn(number, seed)
    paper, lanes, scheduler = CLASSES[number], carrier.lanes, carrier.sites.scheduler
    busy = counts.sum(axis=1) > 0
    collaborative = scheduler[lanes.origin] != scheduler[lanes.destination]
    imbalance, floor = imbalance_and_floor(carrier, counts)

    assert counts.min() >= 0
    assert len(np.unique(scheduler)) == paper.schedulers
    assert len(np.unique(lanes.origin[busy])) == paper.nodes
    assert len(np.unique(carrier.habits.equipment[counts > 0])) == paper.equipment
    assert counts.sum() == pytest.approx(paper.moves, rel=0.001)
    assert counts[collaborative].sum() == pytest.approx(paper.collaborative_moves, rel=0.01)
    assert imbalance.sum() == pytest.approx(paper.imbalance_before, rel=0.01)
    assert floor.sum() == pytest.approx(paper.least_imbalance, abs=1)
    assert busy.sum() >= 28 * paper.nodes
    assert np.bincount(scheduler).max() <= 90


def test_grouping_leaves_class_8_large():
    carrier, counts = drawn(8, 0)
    replacements = substitution_rules(CLASSES[8].equipment).sum(axis=1) - 1
    assert np.count_nonzero(counts) >= 200_000
    assert replacements[carrier.habits.equipment[counts > 0]].sum() >= 2_400_000


@pytest.mark.parametrize("number", CLASSES)
def test_repairable_imbalance_is_as_uneven_as_the_papers_burdens(number):
    carrier, counts = drawn(number, 0)
    imbalance, floor = imbalance_and_floor(carrier, counts)
    repairable = np.bincount(carrier.sites.scheduler, imbalance - floor)
    assert repairable.max() / repairable.mean() == pytest.approx(
        CLASSES[number].burden_ratio, rel=0.2
    )


def test_another_week_of_the_same_carrier_differs_but_looks_alike():
    carrier, first = drawn(1, 0)
    second = draw_week(carrier, week_rng(0, week=1))
    assert not np.array_equal(first, second)
    assert np.corrcoef(first.ravel(), second.ravel())[0, 1] > 0.9
