"""`train`: from a history to a ranker and its evaluation."""

import time
from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from typing import Any, overload

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.ranker import Ranker
from fairsub_pyomo.replanning.answering import GivenResponses
from fairsub_pyomo.runtime.forks import check_not_forked
from fairsub_pyomo.solvers.registry import require_known
from fairsub_pyomo.tables.table import listing
from fairsub_pyomo.training.answer_report import Update
from fairsub_pyomo.training.answers import GivenPlans, learn_answers, read_plans
from fairsub_pyomo.training.evaluation import Evaluation
from fairsub_pyomo.training.habits import learn_habit
from fairsub_pyomo.training.settings import MODELS, SPLITS, Hyperparameters, check_whole
from fairsub_pyomo.training.solved_weeks import check_solver


@overload
def train(history: Instance | Sequence[Instance], **choices: Any) -> tuple[Ranker, Evaluation]: ...


@overload
def train(*, answers: GivenPlans, **choices: Any) -> tuple[Ranker, Update]: ...


def train(
    history: Instance | Sequence[Instance] = (),
    *,
    answers: GivenPlans = None,
    responses: GivenResponses = None,
    model: str = "full",
    split: str = "stratified",
    seed: int = 0,
    start: Ranker | None = None,
    search: int = 0,
    without: Collection[str] = (),
    trust: Collection[str] = (),
    refit: bool = False,
    solver: str = "highs",
    **settings: Any,
) -> tuple[Ranker, Evaluation | Update]:
    """Learn from instances, oldest first, whose equipment is what really ran, and from answers.

    `answers` are plans as `replan` takes them, oldest first, and `responses` answer the last. With
    no history, only the answers of `start` are updated, and the evaluation has only `answers`.
    `model` is "full", or "paper" for the paper's network on its nine features alone.
    `split` is "stratified" or "time". `start` is a ranker to fine-tune, which is left unchanged.
    `search` tries that many random settings besides the given ones. `without` names features to
    leave out, and `trust` those to keep though they seem to restate the type. `refit` trains again
    on the whole history after the test. `settings` are `hidden`, `dropout`, `learning_rate`,
    `epochs` and `batch_size`. `solver` solves the latest weeks, to learn what plans need.
    """
    check_not_forked()
    started = time.monotonic()
    history = [history] if isinstance(history, Instance) else list(history)
    names = [field.name for field in fields(Hyperparameters)]
    if unknown := sorted(settings.keys() - names):
        raise InputError(f"There is no setting {listing(unknown)}. Choose from {listing(names)}.")
    require_known(solver)
    plans = read_plans(answers, responses)
    _check(history, plans, model, split, seed, start, search)
    refusals, report = start._refusals if start else None, None
    if plans:
        refusals, report = learn_answers(plans, refusals, needed=not history)
    if not history:
        assert report is not None
        ranker = replace(start or Ranker(None), _refusals=refusals)
        return ranker, Update(report, bool(ranker._habit), round(time.monotonic() - started, 3))
    if model == "full":
        check_solver(solver)
    habit, evaluation = learn_habit(
        history,
        model=model,
        split=split,
        seed=seed,
        start=start._habit if start else None,
        search=search,
        without=without,
        trust=trust,
        refit=refit,
        settings=settings,
    )
    need = None
    if model == "full":
        from fairsub_pyomo.training.needs import learn_need  # Loads torch.

        need, quality = learn_need(history, start._need if start else None, solver, seed, refit)
        evaluation = replace(evaluation, need=quality)
    evaluation = replace(evaluation, answers=report, seconds=round(time.monotonic() - started, 3))
    return Ranker(habit, need, refusals), evaluation


def _check(
    history: Sequence[object],
    plans: Sequence[object],
    model: str,
    split: str,
    seed: int,
    start: object,
    search: int,
) -> None:
    if not (history or plans) or not all(isinstance(each, Instance) for each in history):
        raise InputError("The history must be one or more instances. Read each with read_instance.")
    if model not in MODELS:
        raise InputError(f"model is {model!r}. Choose from {listing(MODELS)}.")
    if split not in SPLITS:
        raise InputError(f"split is {split!r}. Choose from {listing(SPLITS)}.")
    if not isinstance(start, Ranker | None):
        raise InputError(f"start is {start!r}. Give a ranker, such as Ranker.load returns.")
    check_whole("seed", seed, 0)
    check_whole("search", search, 0)
