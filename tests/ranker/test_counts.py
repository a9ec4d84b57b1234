"""The lane counts: their sums, the file, and fine-tuning week by week."""

from collections import Counter

import numpy as np
import polars as pl
import pytest

from fairsub_pyomo import InputError, Ranker
from fairsub_pyomo.ranker.archive import read_archive, write_archive
from fairsub_pyomo.ranker.lane_counts import LaneCounts
from tests.ranker.habits import favourites, instance, learn_habits, shuffled, week
from tests.ranker.test_file import VERSION_1

KEYS = "origin", "destination", "equipment"


def stored(ranker):
    found = Counter()
    for *key, count in ranker._habit.prior.counts.table().select(*KEYS, "count").rows():
        found[tuple(key)] += count
    return found


def ran(*weeks):
    return Counter(pl.concat(weeks).select(KEYS).rows())


def test_each_level_equals_a_count_by_hand():
    rng = np.random.default_rng(0)
    columns = {"origin": list("ABC"), "destination": list("BCD"), "equipment": list("xz")}
    columns |= {"time_of_day": [0, 59, 60, 1439], "count": [1, 2]}
    moves = pl.DataFrame({name: rng.choice(values, 40) for name, values in columns.items()})
    asked = pl.concat([moves[:8], moves[:2].with_columns(origin=pl.lit("new"))])
    counts = LaneCounts.of_table(moves, timed=True)
    levels = counts.around(counts.slots_of(asked), list("zyx"))

    def by_hand(*conditions):
        return np.array([moves.filter(*conditions, equipment=t)["count"].sum() for t in "zyx"])

    start, end, time = pl.col("origin"), pl.col("destination"), pl.col("time_of_day")
    for k, (a, b, _, minute, _) in enumerate(asked.rows()):
        expected = {
            "ends": by_hand(start == a) + by_hand(end == b),
            "origin": by_hand(start == a) + by_hand(end == a),
            "destination": by_hand(start == b) + by_hand(end == b),
            "opposite": by_hand(start == b, end == a),
            "lane": by_hand(start == a, end == b),
            "hour": by_hand(start == a, end == b, time // 60 == minute // 60),
            "minute": by_hand(start == a, end == b, time == minute),
        }
        for name, sums in expected.items():
            assert getattr(levels, name)[k].tolist() == sums.tolist(), name
    assert levels.network[0].tolist() == by_hand().tolist()


def test_training_and_validation_are_counted_and_the_test_is_not(ranker):
    assert stored(ranker) == ran(week(0), week(1))


@pytest.mark.parametrize("dropped", [[], ["departure"]])
def test_fine_tuning_counts_each_week_once(dropped, tmp_path):
    weeks = [week(n).drop(dropped) for n in range(3)]
    learn_habits(*weeks[:2], epochs=1)[0].save(tmp_path / "r")
    start = Ranker.load(tmp_path / "r")
    assert stored(start).total() == 320
    tuned, _ = learn_habits(weeks[1].reverse(), weeks[2], start=start, refit=True, epochs=1)
    assert stored(tuned) == ran(*weeks)


def test_days_are_recognised_in_a_longer_export(ranker):
    export = pl.concat([week(n) for n in (1, 2, 3)])
    tuned, _ = learn_habits(export, start=ranker, refit=True, epochs=1)
    assert stored(tuned) == ran(week(0), export)


def test_a_timetable_that_runs_again_is_counted_again(ranker):
    again = week(0).with_columns(pl.col("departure") + pl.duration(weeks=3))
    tuned, _ = learn_habits(again, start=ranker, refit=True, epochs=1)
    assert stored(tuned) == ran(week(0), week(1), week(2), again)


def test_a_file_of_version_1_gains_counts_and_keeps_its_habits():
    tuned, _ = learn_habits(week(3), start=Ranker.load(VERSION_1), hidden=None, refit=True)
    assert stored(tuned) == ran(week(3))
    assert np.mean(favourites(tuned, instance(week(4))) == week(4)["equipment"].to_numpy()) > 0.95


def test_the_papers_model_has_no_counts_and_cannot_tune_a_correction(ranker):
    assert learn_habits(week(0), model="paper", epochs=1)[0]._habit.prior is None
    with pytest.raises(InputError, match="needs --model full"):
        learn_habits(shuffled(week(3)), model="paper", start=ranker)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("prior/counts/count", lambda array: array * 0),
        ("prior/counts/count", lambda array: array / 2),
        ("prior/counts/type", lambda array: array + 1),
        ("prior/counts/slot", lambda array: array.astype(np.uint64) + 10**6),
        ("prior/counts/slot", lambda array: array[1:]),
        ("counted/marks", lambda array: array[None]),
        ("prior", lambda header: header | {"trust": [[np.nan] * 11] * 3}),
        ("prior", lambda header: header | {"corrected": [True]}),
        ("prior", lambda h: h | {"counts": h["counts"] | {"types": ["a", "b", "c"]}}),
    ],
)
def test_damaged_counts_are_refused(ranker, tmp_path, name, damage):
    ranker.save(path := tmp_path / "r")
    with read_archive(path) as parts:
        place = parts["habit"].arrays if "/" in name else parts["habit"].header
    place[name] = damage(place[name])
    write_archive(path, parts)
    with pytest.raises(InputError, match="damaged"):
        Ranker.load(path)
