import numpy as np
import pytest

from fairsub_pyomo.checking import scoring
from fairsub_pyomo.checking.figures import figures_of
from fairsub_pyomo.errors import FairsubError
from tests.tables.small import LONG, SHORT, WIDE, answer, plan_of


@pytest.mark.parametrize("batch", [3, 100])
def test_a_change_is_the_burden_of_its_origin(instance, monkeypatch, batch):
    monkeypatch.setattr("fairsub_pyomo.core.batches.BATCH", batch)
    found = figures_of(instance.network, answer().plan)
    assert (found.imbalance_before, found.imbalance) == (14, 2)
    assert (found.changes, found.internal, found.collaborative) == (3, 1, 2)
    assert (list(found.burdens.values()), found.max_burden) == ([2, 1, 0], 2)


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ([(4, LONG, 1)], "no such row"),
        ([(-1, LONG, 1)], "no such row"),
        ([(0, 3, 1)], "no such equipment"),
        ([(0, LONG, 0)], "not positive"),
        ([(0, SHORT, 1)], "is the planned type"),
        ([(1, SHORT, 1)], "row 2 .* not compatible"),
        ([(0, LONG, 2), (0, WIDE, 2)], "more moves than there are"),
    ],
)
def test_an_invalid_plan_is_not_scored(instance, entries, expected):
    with pytest.raises(FairsubError, match=expected):
        figures_of(instance.network, plan_of(*entries))


@pytest.mark.parametrize(
    ("burdens", "expected"), [([0, 0], 0), ([4, 4], 0), ([0, 9, 0, 0], 0.75), ([2, 1, 0], 4 / 9)]
)
def test_gini_coefficient(burdens, expected):
    assert scoring.gini(np.array(burdens)) == pytest.approx(expected)
