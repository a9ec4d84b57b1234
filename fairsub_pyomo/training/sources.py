"""Reading a history from paths: instances, results of `solve` and `replan`, and folders of them."""

import logging
from collections.abc import Collection, Sequence
from pathlib import Path

import polars as pl

from fairsub_pyomo.checking.summary import SUMMARY_FILE
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance, Reader
from fairsub_pyomo.replanning.account import ANSWERED_FILE
from fairsub_pyomo.replanning.earlier import ACCEPT, KIND
from fairsub_pyomo.tables.formats.files import find_table
from fairsub_pyomo.tables.plans.changes import CHANGES_FILE
from fairsub_pyomo.training.answers import Answered
from fairsub_pyomo.training.history import dated_digest

logger = logging.getLogger("fairsub_pyomo")


def read_history(
    paths: Sequence[Path], read: Reader, responses: Sequence[Path] = ()
) -> tuple[list[Instance], list[Answered]]:
    """The schedules that ran and the plans with answers. `responses` answer the last plan named."""
    weeks = [week for given in paths for week in _weeks_in(given)]
    plans = {week: Answered.of(week) for week in weeks if (week / ANSWERED_FILE).exists()}
    if responses:
        last = _last_plan(paths)
        plans[last] = Answered.of(last, responses)
    found: list[tuple[Path, Instance]] = []
    logger.addFilter(_bears_on_training)
    try:
        for at, week in enumerate(weeks):
            if path := _schedule_at(
                week, week in plans, [plans[w] for w in weeks[at:] if w in plans]
            ):
                logger.info("Reading %s", path)
                found.append((week, read(path)))
    finally:
        logger.removeFilter(_bears_on_training)
    return _each_week_once(found, plans.keys()), [plans[week] for week in weeks if week in plans]


def _each_week_once(found: list[tuple[Path, Instance]], plans: Collection[Path]) -> list[Instance]:
    """A plan that is named for its answers may hold a schedule for days that another names too."""
    others = [instance for week, instance in found if week not in plans]
    if not 0 < len(others) < len(found):
        return [instance for _, instance in found]
    named = set(map(dated_digest, others)) - {None}
    return [each for week, each in found if week not in plans or dated_digest(each) not in named]


def _bears_on_training(record: logging.LogRecord) -> bool:
    """Training uses no rules, and takes missing schedulers from the rest of the history."""
    return not record.getMessage().startswith(("No nodes table", "No compatibility table"))


def _weeks_in(path: Path) -> list[Path]:
    if not path.is_dir() or _is_week(path):
        return [path]
    inside = [folder for folder in sorted(path.glob("[!.]*")) if folder.is_dir()]
    return list(filter(_is_week, inside)) or [path]


def _is_week(folder: Path) -> bool:
    has_moves = find_table(folder, "moves") or find_table(folder, "schedule")
    return bool(has_moves) or (folder / SUMMARY_FILE).exists()


def _last_plan(paths: Sequence[Path]) -> Path:
    plans = [path for path in paths if (path / CHANGES_FILE).exists() or path.name == CHANGES_FILE]
    if not plans:
        raise InputError(
            "--responses need the plan that they answer. Name its results folder as a HISTORY."
        )
    return plans[-1]


def _schedule_at(path: Path, answered: bool, since: Sequence[Answered]) -> Path | None:
    """What really ran, if the path has that. `since` are the answers to it and to later plans."""
    if not path.is_dir():
        return None if answered else path
    schedule = find_table(path, "schedule")
    if find_table(path, "moves"):
        if schedule:
            logger.warning("Learning from the moves in %s. For the plan, name %s.", path, schedule)
        return path
    if not schedule and not answered and (path / SUMMARY_FILE).exists():
        raise InputError(
            f"{path} holds a plan but neither its revised schedule nor answers to it. "
            "Solve again with --schedule, or give --responses."
        )
    if schedule and since and (path / CHANGES_FILE).exists() and _holds_refused(path, since):
        logger.warning(
            "%s has changes that were refused, so it is not what ran, and is left out. "
            "To learn from the week's moves, name the schedule that `fairsub apply` writes.",
            schedule,
        )
        return None
    return schedule or (None if answered else path)


def _holds_refused(plan: Path, since: Sequence[Answered]) -> bool:
    entries = Answered.of(plan).entries
    made = entries.filter(pl.col("response").fill_null(ACCEPT) == ACCEPT, pl.col("void").is_null())
    refused = pl.concat(each.entries for each in since).filter(pl.col("response") != ACCEPT)
    # The rounds of a re-plan have dropped the changes that they refuse.
    refused = refused.join(entries, ["answered_as", *KIND, "response"], "anti")
    change = ["move_id", *KIND, "departure"]
    refused = refused.with_columns(move_id="answered_as")
    return not made.join(refused, change, "semi", nulls_equal=True).is_empty()
