import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import InputError
from fairsub_pyomo.ranker.features import FEATURES
from fairsub_pyomo.training.history import history_table
from fairsub_pyomo.training.pools import pool
from fairsub_pyomo.training.splits import TEST, TRAINING, VALIDATION, last_week, split_history
from tests.ranker.habits import instance, learn_habits, week


def table(*weeks):
    return history_table([instance(moves) for moves in weeks], FEATURES, {})[0]


def stratified(moves, seed=0):
    none = np.zeros(moves.height, bool)
    return split_history(moves, FEATURES, none, seed, none)


def test_interchangeable_moves_pool_across_plans():
    lanes = {"origin": ["A", "A", "B"], "destination": ["B", "B", "A"]}
    first = pl.DataFrame(lanes | {"equipment": ["x", "y", "y"], "count": [2, 1, 1]})
    second = pl.DataFrame(lanes | {"equipment": ["x", "x", "y"]})
    pools, member = pool(table(first, second), ["origin", "destination"], ["x", "y"])
    assert pools.counts.toarray().tolist() == [[4, 1], [0, 2]]
    assert member.tolist() == [0, 0, 1, 0, 0, 1]


def test_scores_approach_the_pooled_frequencies():
    lanes = week(0).select("origin", "destination").unique(maintain_order=True)
    mixed = lanes.join(pl.DataFrame({"equipment": ["x", "y"], "count": [3, 1]}), how="cross")
    ranker, _ = learn_habits(mixed, dropout=0, epochs=40, refit=True)
    assert ranker.scores(instance(mixed))[:, 0] == pytest.approx(0.75, abs=0.05)


def test_each_type_is_split_60_20_20():
    moves = week(0, 1000)
    split = stratified(table(moves))
    totals = moves["equipment"].value_counts().sort("equipment")["count"].to_numpy()
    for part, share in ((TRAINING, 0.6), (VALIDATION, 0.2), (TEST, 0.2)):
        assert split[part].counts.sum(axis=0) == pytest.approx(share * totals, abs=1)


def test_the_seed_decides_the_split():
    first, again, other = (stratified(table(week(0)), seed).part.tolist() for seed in (0, 0, 1))
    assert first == again != other


def test_copies_of_a_move_stay_in_one_part():
    split = stratified(table(week(0), week(0)))
    training, test = (
        set(split[part].features.select(FEATURES).rows()) for part in (TRAINING, TEST)
    )
    assert len(test) == 40
    assert training.isdisjoint(test)


def test_dates_decide_the_last_week_whatever_the_order():
    late = last_week(table(week(2, 30), week(0, 40), week(1, 50)))
    assert late.tolist() == [True] * 30 + [False] * 90


def test_without_dates_the_last_instance_is_the_test():
    late = last_week(table(week(2, 30).drop("departure"), week(0, 40).drop("departure")))
    assert late.tolist() == [False] * 30 + [True] * 40


def test_a_history_too_short_to_split_is_refused():
    with pytest.raises(InputError, match="only one day"):
        learn_habits(week(0).gather_every(7), split="time")
    with pytest.raises(InputError, match="4 distinct moves"):
        learn_habits(week(0, 4))


def test_the_baseline_keeps_its_lanes_when_the_ranker_does_without():
    weeks = [week(n).select("origin", "destination", "equipment") for n in (0, 1)]
    _, full = learn_habits(*weeks, split="time", epochs=1)
    _, blind = learn_habits(*weeks, split="time", epochs=1, without=["origin", "destination"])
    assert blind.baseline == full.baseline
