"""A ranker's record of answers: each one once, under the week that it was given for."""

import polars as pl

from fairsub_pyomo.ranker.refusals import FACTS, RECORD
from fairsub_pyomo.replanning.earlier import KIND
from fairsub_pyomo.training.refusal_fit import HALF_LIFE

WEEKS_KEPT = 6 * HALF_LIFE
_RETIMED_DAYS = 3
"""A move that leaves within so many days of one with its id and lane is that move."""
_CHANGE = ["move_id", *KIND]


def answers_of(entries: pl.DataFrame) -> pl.DataFrame:
    """A plan's responses as rows of `RECORD`, with no week yet. Its open changes are no answers."""
    day = pl.col("departure").str.head(10).str.to_date("%Y-%m-%d", strict=False)
    answers = entries.drop_nulls("response").select(
        *FACTS,
        "response",
        move_id=pl.coalesce("answered_as", "move_id"),
        day=day.cast(pl.Int64),
        round=pl.col("round").fill_null(1),
        week=None,
    )
    return answers.cast(RECORD)


def with_week(record: pl.DataFrame, answers: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The record with one plan's answers in it, and those of them that it lacked.

    An answer replaces any to the same change, unless that is from a later round of its week.
    """
    if answers.is_empty():
        return record, answers
    apart = (pl.col("day") - pl.col("day_was")).abs()
    undated = pl.col("day").is_null() & pl.col("day_was").is_null()
    pairs = (
        answers.with_row_index("new")
        .join(record.with_row_index("old"), _CHANGE, suffix="_was")
        .filter(undated | (apart <= _RETIMED_DAYS))
    )
    record, week = _week(record, answers, pairs)
    last = [pl.max(name).over(_CHANGE) for name in ("round", "round_was")]
    stale = (~undated | (pl.col("week_was") == week)) & (last[0] < last[1])
    outdated, pairs = pairs.filter(stale), pairs.filter(~stale)
    repeated = pairs.filter(pl.col("response") == pl.col("response_was"))
    answers = answers.with_columns(week=pl.lit(week, pl.Float64))
    fresh = _without(answers, pl.concat([outdated["new"], repeated["new"]]))
    if fresh.is_empty():
        return record, fresh
    record = pl.concat([_without(record, pairs["old"]), _without(answers, outdated["new"])])
    recent = pl.col("week") > record.select(pl.max("week")).item() - WEEKS_KEPT
    return record.filter(recent), fresh.filter(recent)


def _week(
    record: pl.DataFrame, answers: pl.DataFrame, pairs: pl.DataFrame
) -> tuple[pl.DataFrame, float]:
    """The week of these answers, and the record on the same calendar.

    Without dates a plan is for the next week, unless it is another round of one on record: then
    one of the two has every change that the other has.
    """
    latest = record.select(pl.max("week")).item() or 0
    if (day := answers.select(pl.median("day")).item()) is not None:
        week = (day + 3) // 7  # 1970 began on a Thursday
        if record["day"].is_null().all():
            record = record.with_columns(pl.col("week") + (week - 1 - latest))
        return record, week
    shared = pairs.group_by(week="week_was").agg(pl.n_unique("old", "new"))
    same = shared.join(record.group_by("week").len(), "week").filter(
        (pl.col("old") == pl.col("len")) | (pl.col("new") == answers.height)
    )
    return record, same.select(pl.max("week")).item() if same.height else latest + 1


def _without(frame: pl.DataFrame, rows: pl.Series) -> pl.DataFrame:
    return frame.filter(~pl.int_range(pl.len()).is_in(rows.cast(pl.Int64).implode()))
