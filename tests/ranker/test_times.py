from datetime import datetime

import numpy as np
import polars as pl

from fairsub_pyomo import Ranker
from fairsub_pyomo.ranker.archive import read_archive, write_archive
from fairsub_pyomo.training.splits import last_week
from tests.ranker.habits import instance, learn_habits, week
from tests.ranker.test_splits import table


def apart(moves):
    when = pl.col("departure").dt
    return moves.with_columns(date=when.strftime("%d %b %Y"), departure=when.strftime("%H%M"))


def test_a_date_column_gives_the_same_features():
    assert table(apart(week(0))).equals(table(week(0)))


def test_a_file_that_does_not_use_the_date_column_scores_without_it(tmp_path):
    ranker, _ = learn_habits(week(0), epochs=1)
    ranker.save(path := tmp_path / "ranker")
    split = instance(apart(week(1)))
    assert np.array_equal(Ranker.load(path).scores(split), ranker.scores(instance(week(1))))
    with read_archive(path) as parts:
        del parts["habit"].header["uses_date"]
    write_archive(path, parts)
    undated = ranker.scores(instance(apart(week(1)).drop("date")))
    assert np.array_equal(Ranker.load(path).scores(split), undated)
    assert not np.array_equal(ranker.scores(split), undated)


def test_unreadable_dates_are_left_out_with_a_warning(caplog):
    moves = table(apart(week(0)).with_columns(date=pl.lit("Monday")))
    assert (moves["day"].count(), moves["time_of_day"].count()) == (0, 200)
    assert "date is 'Monday'" in caplog.text


def test_dates_alone_decide_the_last_week(caplog):
    late = last_week(table(apart(pl.concat([week(1, 30), week(0, 40)])).drop("departure")))
    assert late.tolist() == [True] * 30 + [False] * 40
    assert "of the moves" not in caplog.text


def test_a_stray_date_joins_the_last_real_week(caplog):
    stray = week(5, 1).with_columns(departure=datetime(2025, 12, 1))
    late = last_week(table(week(0, 40), week(1, 30), stray))
    assert late.tolist() == [False] * 40 + [True] * 31
    assert "Check the dates after 2025-01-19" in caplog.text


def test_a_small_test_that_cannot_grow_gets_a_warning(caplog):
    assert last_week(table(week(0, 40), week(9, 1))).sum() == 1
    assert "So small a test" in caplog.text
