import sys

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import InputError, Instance, read_instance, train
from fairsub_pyomo.ranker.features import FEATURES, read_features
from fairsub_pyomo.training.descent import Descent
from fairsub_pyomo.training.settings import Hyperparameters
from tests.ranker.habits import (
    NODES,
    favourites,
    instance,
    learn,
    learn_habits,
    shuffled,
    week,
)


def test_it_learns_a_habit_that_the_lane_does_not_show(trained):
    ranker, evaluation = trained
    assert len(ranker.features) == 9
    assert evaluation.moves == {"training": 320, "validation": 80, "test": 200}
    assert evaluation.ranker.top[1] > 0.95
    assert evaluation.baseline.top[1] < 0.65
    assert np.mean(favourites(ranker, instance(week(3))) == week(3)["equipment"].to_numpy()) > 0.95


def test_the_reported_figures_are_the_saved_rankers(trained):
    ranker, evaluation = trained
    test = instance(week(2))
    own = ranker.scores(test)[np.arange(200), test.network.equipment]
    assert evaluation.ranker.loss == pytest.approx(-np.log(own).mean(), rel=1e-4)


def test_scoring_in_numpy_equals_the_torch_network():
    ranker, _ = learn_habits(week(0), model="paper", epochs=2)
    moves = instance(week(3))
    inputs = ranker._habit.encoding.encode(read_features(moves, np.arange(200), FEATURES, {}))
    network = Descent(
        ranker._habit.encoding, ranker._habit.weights, Hyperparameters(), np.random.default_rng(0)
    )
    expected = network.logits(inputs).softmax(1).detach().numpy()
    assert ranker.scores(moves) == pytest.approx(expected, abs=1e-5)


def test_the_defaults_are_the_papers_and_features_are_those_at_hand():
    bare = Instance(week(0).select("origin", "destination", "equipment"))
    ranker, evaluation = train(bare, epochs=1)
    assert evaluation.chosen.settings == Hyperparameters((128, 64), 0.3, 0.001, 1, 32)
    assert ranker.features == ("origin", "destination")


def test_the_same_seed_gives_the_same_ranker():
    first, again, other = (
        learn_habits(week(0), seed=seed, epochs=2)[0].scores(instance(week(1)))
        for seed in (5, 5, 6)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_early_stopping_keeps_the_best_epoch():
    noise, later = shuffled(week(0)), instance(week(1))
    ranker, evaluation = learn_habits(noise, model="paper", epochs=200)
    trial = evaluation.chosen
    assert trial.epochs == trial.best_epoch + 10 < 200
    stopped_there, _ = learn_habits(noise, model="paper", epochs=trial.best_epoch)
    assert np.array_equal(ranker.scores(later), stopped_there.scores(later))


def test_a_seeded_search_improves_on_bad_settings():
    first, again, other = (
        learn_habits(week(0), search=3, seed=seed, epochs=3, learning_rate=1e-6)[1]
        for seed in (0, 0, 1)
    )
    assert first.trials == again.trials
    assert [t.settings for t in first.trials] != [t.settings for t in other.trials]
    assert len({trial.settings for trial in first.trials}) == 4
    tops = [trial.validation_top for trial in first.trials]
    assert first.chosen.validation_top == max(tops) > tops[0]


def test_fine_tuning_starts_from_the_earlier_weights():
    ranker, later = learn_habits(week(0), model="paper", epochs=2)[0], instance(week(4))
    tuned, _ = learn_habits(week(3), model="paper", start=ranker, learning_rate=1e-7, epochs=1)
    assert tuned.scores(later) == pytest.approx(ranker.scores(later), abs=1e-3)


def test_fine_tuning_learns_new_nodes_schedulers_and_types(ranker):
    nodes = pl.concat([NODES, pl.DataFrame({"node": ["G"], "scheduler": ["east"]})])
    east = week(4, 100).with_columns(origin=pl.lit("G"), equipment=pl.lit("van"))
    moves = pl.concat([week(3), east])
    grown = Instance(moves, nodes)
    before = ranker.scores(grown)
    tuned, evaluation = learn_habits(grown, start=ranker)
    assert np.mean(favourites(tuned, grown) == moves["equipment"].to_numpy()) > 0.95
    assert evaluation.test_is_new
    assert np.array_equal(ranker.scores(grown), before)


def test_fine_tuning_owns_up_to_testing_on_known_moves(ranker):
    _, evaluation = learn_habits(week(0), start=ranker, epochs=1)
    assert "flatters" in str(evaluation)


def test_unseen_nodes_schedulers_and_types_are_scored(ranker, caplog):
    moves = week(3).with_columns(pl.col("origin", "destination") + "2")
    moves[0, "equipment"] = "van"
    foreign = Instance(moves, NODES.with_columns(pl.all() + "2"))
    scores = ranker.scores(foreign)
    assert scores.sum(axis=1) == pytest.approx(1, abs=1e-5)
    assert set(scores.argmin(axis=1)) == {foreign.network.equipment_names.index("van")}
    evenings = (moves["equipment"] == "tank").to_numpy()
    assert np.mean(favourites(ranker, foreign)[evenings] == "tank") > 0.9
    assert "ranks them last" in caplog.text
    assert "knows none of these nodes" in caplog.text


def test_missing_columns_are_done_without(ranker, caplog):
    moves = week(3).drop("volume", "size")
    assert np.mean(favourites(ranker, Instance(moves)) == moves["equipment"].to_numpy()) > 0.9
    assert "columns that these moves lack" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"split": "random"}, "split is 'random'"),
        ({"model": "forest"}, "model is 'forest'"),
        ({"dropout": 1}, "dropout is 1"),
        ({"epochs": 0}, "epochs is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"layers": 2}, "no setting"),
        ({"without": ["colour"]}, "'colour' is not a feature"),
        ({"without": FEATURES}, "No feature is left"),
        ({"start": "a.ranker"}, "Ranker.load"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        learn(week(0), **options)


def test_an_unreadable_departure_is_refused():
    with pytest.raises(InputError, match=r"'soon'.*--without departure"):
        learn_habits(week(0).with_columns(departure=pl.lit("soon")))


@pytest.mark.parametrize("module", ["torch", "sklearn"])
def test_a_missing_extra_says_how_to_install_it(monkeypatch, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf"needs {module}.*pip install.*\[ml\]"):
        learn_habits(week(0))


def test_rail_is_predicted_from_its_earlier_weeks(data):
    rail = read_instance(data / "rail")
    _, evaluation = learn_habits(rail, split="time")
    moves = pl.read_csv(data / "rail" / "moves.csv")
    last = moves.filter(pl.col("departure") >= "2020-02-23")
    assert evaluation.moves["test"] == last.height
    commonest = last["equipment"].value_counts()["count"].max() / last.height
    assert evaluation.ranker.top[1] > 0.9 > commonest
