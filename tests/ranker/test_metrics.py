from math import log

import numpy as np
import polars as pl
import pytest
from scipy.sparse import csr_array
from sklearn.metrics import log_loss, roc_auc_score, top_k_accuracy_score

from fairsub_pyomo.ranker.lane_counts import LaneCounts
from fairsub_pyomo.ranker.prior import Prior
from fairsub_pyomo.training.evaluation import Quality


def test_figures_worked_by_hand():
    scores = np.array([[0.5, 0.3, 0.2], [0.1, 0.6, 0.3]])
    quality = Quality.of(scores, csr_array([[2, 0, 1], [0, 0, 1]]))
    assert quality.top == {1: 0.5, 2: 0.75, 3: 1, 4: 1, 5: 1}
    assert quality.loss == pytest.approx(-(2 * log(0.5) + log(0.2) + log(0.3)) / 4)
    # For each type that ran, two of the four pairs are won and two are tied.
    assert quality.auroc == pytest.approx(0.75)


def test_pooled_figures_equal_scikit_learn_on_single_moves():
    rng = np.random.default_rng(0)
    scores, counts = rng.dirichlet(np.ones(7), 20).repeat(2, axis=0), rng.poisson(0.6, (40, 7))
    row, ran = np.divmod(np.arange(counts.size).repeat(counts.ravel()), 7)
    quality = Quality.of(scores, csr_array(counts))
    expected = {k: top_k_accuracy_score(ran, scores[row], k=k) for k in range(1, 6)}
    assert quality.top == pytest.approx(expected)
    assert quality.loss == pytest.approx(log_loss(ran, scores[row]))
    assert quality.auroc == pytest.approx(roc_auc_score(ran, scores[row], multi_class="ovr"))


def test_equal_scores_earn_no_more_than_chance():
    quality = Quality.of(np.full((1, 4), 0.25), csr_array([[1, 1, 1, 1]]))
    assert (quality.top, quality.auroc) == ({1: 0.25, 2: 0.5, 3: 0.75, 4: 1, 5: 1}, 0.5)


def test_one_type_has_no_auroc():
    assert Quality.of(np.array([[0.7, 0.3]]), csr_array([[3, 0]])).auroc is None


def test_the_baseline_follows_the_lane_and_falls_back_on_the_network():
    rows = [("A", "B", "x", 3), ("A", "B", "y", 1), ("C", "D", "y", 5)]
    moves = pl.DataFrame(rows, ["origin", "destination", "equipment", "count"], orient="row")
    past = Prior(LaneCounts.of_table(moves, timed=False))
    asked = pl.DataFrame({"origin": ["A", "Y"], "destination": ["B", "Z"]})
    network = (3 + 0.5) / 10
    lane = (3 + (6 + network) / 9) / 5
    assert np.exp(past.belief(asked, ["x", "y"])[0][:, 0]) == pytest.approx([lane, network])
