"""Learning from schedulers' responses, and testing on them what was known before."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.ranker.refusals import RECORD, Refusals
from fairsub_pyomo.replanning.answering import GivenResponses, with_answers
from fairsub_pyomo.replanning.answers import listed_sources, read_answers
from fairsub_pyomo.replanning.earlier import ACCEPT
from fairsub_pyomo.results.result import ESSENTIAL_FILES, Result
from fairsub_pyomo.revising import GivenPlan, given_plan, response_files
from fairsub_pyomo.tables.plans.changes import changes_file
from fairsub_pyomo.tables.table import is_frame
from fairsub_pyomo.training.answer_record import WEEKS_KEPT, answers_of, with_week
from fairsub_pyomo.training.answer_report import AnswerReport, Forecast
from fairsub_pyomo.training.refusal_fit import fit_effects, refusal_chances, weight

logger = logging.getLogger("fairsub_pyomo")

_REFUSED = pl.col("response") != ACCEPT


@dataclass(frozen=True, eq=False)
class Answered:
    """A plan that has been read, with all its responses."""

    entries: pl.DataFrame
    """As in `EarlierPlan`."""
    files: Sequence[Path]
    """Those that it was read from."""

    @classmethod
    def of(cls, plan: "GivenPlan | Answered", responses: GivenResponses = None) -> "Answered":
        if isinstance(plan, Answered):
            return plan
        if not isinstance(plan, Result | str | PathLike) and not is_frame(plan):
            raise InputError(
                f"answers has a {type(plan).__name__}. Give the result of replan or its folder, "
                "or a plan with its responses."
            )
        sources = listed_sources(responses)
        entries, files = (
            with_answers(given_plan(plan), read_answers(sources)),
            response_files(sources),
        )
        if isinstance(plan, str | PathLike):
            changes = changes_file(Path(plan))
            files += [changes, *map(changes.with_name, ESSENTIAL_FILES)]
        return cls(entries, files)


GivenPlans = GivenPlan | Iterable[GivenPlan | Answered] | None


def read_plans(plans: Any, responses: GivenResponses) -> list[Answered]:
    """`responses` answer the last of the plans."""
    several = isinstance(plans, Iterable) and not isinstance(plans, str) and not is_frame(plans)
    given = [] if plans is None else list(plans) if several else [plans]
    if (sources := listed_sources(responses)) and not given:
        raise InputError("Responses need the plan that they answer. Give it as answers.")
    return [*map(Answered.of, given[:-1]), *(Answered.of(last, sources) for last in given[-1:])]


def learn_answers(
    plans: Sequence[Answered], start: Refusals | None, needed: bool
) -> tuple[Refusals | None, AnswerReport | None]:
    """Plans with no dates come oldest first. The test is of `start`, or else of the last plan."""
    weeks = [answers for plan in plans if (answers := answers_of(plan.entries)).height]
    if not weeks:
        if needed and not start:
            raise InputError(
                "There are no answers to learn from, and a blank response is none. Give the "
                "results of a replan that had responses, or a plan with --responses."
            )
        logger.warning("The plans have no answers to learn from, and a blank response is none.")
        if not start:
            return None, None
    record, news = start.record if start else RECORD.to_frame(), [RECORD.to_frame()]
    for answers in weeks:
        before = record
        record, fresh = with_week(record, answers)
        news.append(fresh)
    new = pl.concat(news)
    if start:
        forecast = _forecast(start, new)
    else:
        forecast = _forecast(_fitted(before), news[-1]) if before.height else None
    if start and (record["week"] >= start.record.select(pl.max("week")).item() + WEEKS_KEPT).any():
        logger.warning(
            "The new answers are %d weeks or more after all the earlier ones, which are forgotten.",
            WEEKS_KEPT,
        )
    if record.select(_REFUSED.all()).item():
        logger.warning(
            "Every answer is a refusal, so the ranker expects too many. Blank responses are not "
            "answers: mark the accepted changes too."
        )
    report = AnswerReport(
        learned=new.height,
        refused=new.filter(_REFUSED).height,
        repeated=sum(answers.height for answers in weeks) - new.height,
        held=record.height,
        weeks=record["week"].n_unique(),
        forecast=forecast,
    )
    return (start if start and new.is_empty() else _fitted(record)), report


def _fitted(record: pl.DataFrame) -> Refusals:
    return Refusals(fit_effects(record), record)


def _forecast(earlier: Refusals, answers: pl.DataFrame) -> Forecast | None:
    if answers.is_empty():
        return None
    # Half an answer of each kind keeps the rate off 0 and 1, where its loss could be infinite.
    rate = earlier.record.select(((weight() * _REFUSED).sum() + 0.5) / (weight().sum() + 1)).item()
    refused = np.asarray(answers.select(_REFUSED).to_series())
    return Forecast.of(refusal_chances(earlier.effects, answers), rate, refused)
