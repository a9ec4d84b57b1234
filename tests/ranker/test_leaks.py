"""Neither a move's own type nor the test part may inform a score."""

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import Instance, Ranker
from tests.ranker.habits import instance, learn_habits, shuffled, week

CAPACITY = pl.col("equipment").replace_strict({"box": 1000, "flat": 2000, "tank": 3000})


def test_scores_ignore_the_planned_types(ranker):
    moves = week(3)
    assert np.array_equal(ranker.scores(instance(moves)), ranker.scores(instance(shuffled(moves))))


def test_nothing_in_the_test_week_reaches_the_ranker(trained):
    other = shuffled(week(2)).with_columns(
        pl.col("equipment").replace("box", "van"), miles=pl.col("miles") * 100, size=pl.lit("huge")
    )
    ranker, evaluation = learn_habits(week(0), week(1), other, split="time")
    assert np.array_equal(ranker.scores(instance(week(3))), trained[0].scores(instance(week(3))))
    assert evaluation.ranker.top[1] < 0.5


@pytest.mark.parametrize("split", ["stratified", "time"])
def test_random_types_cannot_be_predicted(split):
    """Nearly every move has a lane of its own, so remembering test moves would score well."""
    rng = np.random.default_rng(0)
    moves = pl.DataFrame(
        {
            "origin": np.char.add("from", rng.integers(300, size=600).astype(str)),
            "destination": np.char.add("to", rng.integers(300, size=600).astype(str)),
            "equipment": rng.choice(list("wxyz"), 600),
        }
    )
    history = [Instance(moves[:450]), Instance(moves[450:])]
    _, evaluation = learn_habits(*history, split=split, refit=True)
    assert evaluation.ranker.top[1] < 0.4
    assert evaluation.baseline.top[1] < 0.4


@pytest.mark.parametrize("name", ["size", "volume"])
def test_a_column_that_restates_the_type_is_left_out_unless_trusted(name, caplog):
    moves = week(0).with_columns(CAPACITY.alias(name))
    assert name not in learn_habits(moves, epochs=1)[0].features
    assert f"--trust {name}" in caplog.text
    assert name in learn_habits(moves, epochs=1, trust=[name])[0].features


def test_the_test_week_has_no_say_in_which_columns_leak():
    ranker, _ = learn_habits(week(0).with_columns(volume=CAPACITY), week(1), split="time", epochs=1)
    assert "volume" not in ranker.features


def test_fine_tuning_does_not_bring_back_what_was_left_out(tmp_path):
    learn_habits(week(0).with_columns(size=CAPACITY), without=["volume"], epochs=1)[0].save(
        tmp_path / "r"
    )
    start = Ranker.load(tmp_path / "r")
    assert {"size", "volume"}.isdisjoint(learn_habits(week(1), start=start, epochs=1)[0].features)
    assert "volume" in learn_habits(week(1), start=start, trust=["volume"], epochs=1)[0].features
