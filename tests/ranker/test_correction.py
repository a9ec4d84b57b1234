"""The ranker starts from the lane baseline, and leaves it only for what is clearly better."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy.sparse import csr_array

from fairsub_pyomo import Instance, read_instance
from fairsub_pyomo.ranker.prior import Prior
from fairsub_pyomo.training.margin import earns_place, picks_better
from tests.ranker.habits import instance, learn_habits, shuffled, week


@pytest.mark.parametrize("split", ["stratified", "time"])
def test_a_network_that_does_not_help_is_not_used(split):
    """Each lane has its own type, and so large a step can only spoil the network."""
    weeks = [
        week(n).with_columns(equipment=pl.format("{}{}", "origin", "destination")) for n in range(3)
    ]
    _, evaluation = learn_habits(*weeks, split=split, learning_rate=1, epochs=2)
    assert evaluation.chosen.best_epoch == 0
    assert evaluation.ranker.loss <= evaluation.baseline.loss


def test_a_history_too_small_to_prove_anything_gives_the_baseline():
    _, evaluation = learn_habits(week(0, 9), week(1), split="time")
    assert evaluation.ranker == evaluation.baseline


@pytest.mark.parametrize("seed", range(3))
def test_held_out_counts_do_not_give_random_types_away(seed):
    """A leak would put the validation loss below that of knowing the true shares."""
    ranker, evaluation = learn_habits(shuffled(week(seed, 600)), seed=seed, dropout=0)
    assert evaluation.chosen.validation_loss > 1
    later, types = week(9), ["box", "flat", "tank"]
    baseline = Prior(ranker._habit.prior.counts).belief(later, types).logits
    gain = (np.log(ranker.scores(instance(later))) - baseline) @ [0.25, 0.25, 0.5]
    assert gain.mean() > -1e-6


def test_noise_seldom_earns_a_place_and_a_real_gain_does():
    rng, lane, even = np.random.default_rng(0), np.arange(200) // 4, np.zeros((200, 2))

    def earned(share):
        """Each lane has one type, so its four pools are one observation."""
        counts = csr_array(np.eye(2)[(rng.random(50) > share).astype(int)[lane]])
        return earns_place(even + np.array([0.01, 0]), even, counts, lane)

    assert sum(earned(0.5) for _ in range(100)) <= 4
    assert sum(earned(0.85) for _ in range(20)) == 20


def test_a_timetable_is_learned_though_no_feature_shows_it():
    """Each lane has four daily departures, each with its own type."""
    rng = np.random.default_rng(1)
    services = week(0, 120).with_columns(
        equipment=rng.choice(list("wxyz"), 120), minute=rng.integers(1440, size=120)
    )
    days = services.join(pl.DataFrame({"day": range(7)}), how="cross").select(
        "origin",
        "destination",
        "equipment",
        departure=pl.datetime(2025, 1, 6) + pl.duration(days="day", minutes="minute"),
    )
    _, evaluation = learn_habits(days, split="time", epochs=1)
    assert evaluation.moves["test"] == 2 * 120
    assert evaluation.ranker.top[1] > 0.98 > 0.7 > evaluation.baseline.top[1]


def test_a_lanes_totals_per_type_are_not_taken_for_a_dislike_of_its_types():
    """Held out row by row, a type would always be the one that its lane lacks."""
    lanes = week(0).select("origin", "destination").unique(maintain_order=True)
    rng = np.random.default_rng(0)
    kinds = [rng.choice(list("stuvwxyz"), 3, replace=False).tolist() for _ in range(lanes.height)]
    totals = lanes.with_columns(equipment=pl.Series(kinds)).explode("equipment")
    totals = totals.with_columns(count=50, volume=rng.integers(1000, size=totals.height))
    ranker, evaluation = learn_habits(totals, refit=True)
    moves = instance(totals)
    assert evaluation.unseen_lanes == 1
    assert ranker.scores(moves)[np.arange(totals.height), moves.network.equipment].min() > 0.3


def test_an_unseen_lane_takes_the_type_that_both_its_ends_have():
    """A node has two of six fleets, and the busier one misleads a sum over the two ends."""
    rng = np.random.default_rng(0)
    fleets = [rng.choice(6, 2, replace=False) for _ in range(30)]
    rows = [
        (f"n{a}", f"n{b}", f"t{shared[0]}", 1 + 9 * int(shared[0] % 2))
        for a in range(30)
        for b in range(a)
        if len(shared := np.intersect1d(fleets[a], fleets[b])) == 1
    ]
    moves = pl.DataFrame(rows, ["origin", "destination", "equipment", "count"], orient="row")
    _, evaluation = learn_habits(Instance(moves), epochs=1)
    assert evaluation.unseen_lanes == 1
    assert evaluation.ranker.loss < evaluation.baseline.loss / 2


@pytest.mark.parametrize("name", ["rail", "tap-week"])
def test_real_weeks_are_predicted_better_than_by_the_baseline(data, name):
    _, evaluation = learn_habits(read_instance(data / name), split="time", epochs=1)
    assert evaluation.ranker.loss < 0.9 * evaluation.baseline.loss
    assert evaluation.ranker.top[1] > evaluation.baseline.top[1]


def test_the_baselines_favourite_stays_first_until_another_choice_is_clearly_better():
    ranker, later = learn_habits(week(0), week(1))[0], week(9)
    habit, types = ranker._habit, ["box", "flat", "tank"]
    favourite = Prior(habit.prior.counts).belief(later, types).logits.argmax(axis=1)
    free = ranker.scores(instance(later))
    assert (free.argmax(axis=1) != favourite).any()
    timid = replace(habit, prior=replace(habit.prior, overrules=np.zeros(3, bool)))
    held = timid.scores(instance(later), np.arange(later.height))
    assert (held.argmax(axis=1) == favourite).all()
    agreed = free.argmax(axis=1) == favourite
    assert np.array_equal(held[agreed], free[agreed])


def test_a_first_choice_that_is_no_better_seldom_overrules():
    rng, zero = np.random.default_rng(0), np.zeros(200, int)

    def overrules(share):
        return picks_better(zero, zero + 1, csr_array(np.eye(2)[1 * (rng.random(200) > share)]))

    assert sum(overrules(0.5) for _ in range(200)) <= 2
    assert all(overrules(0.75) for _ in range(20))
