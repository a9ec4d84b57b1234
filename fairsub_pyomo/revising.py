"""From an earlier plan and its responses to the next plan, or to the schedule as agreed."""

import logging
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from fairsub_pyomo import api
from fairsub_pyomo.carry import options_of
from fairsub_pyomo.checking.figures import broken_limits, figures_of
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.burden import stated_limits
from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.instance import Frame, Instance, check_instance, with_stock
from fairsub_pyomo.narrative.plan import printable
from fairsub_pyomo.narrative.revision import breach_sentence
from fairsub_pyomo.options import Options
from fairsub_pyomo.replanning.answering import GivenResponses, with_answers
from fairsub_pyomo.replanning.answers import Source, listed_sources, read_answers
from fairsub_pyomo.replanning.comparison import compare, rows_on_record
from fairsub_pyomo.replanning.earlier import EarlierPlan, earlier_plan, read_earlier
from fairsub_pyomo.replanning.matching import match_moves
from fairsub_pyomo.replanning.position import Position, breaches, position_of, warn_of_changes
from fairsub_pyomo.results.result import Result
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.runtime.time_limit import in_time, limited_to
from fairsub_pyomo.solvers import SolverError
from fairsub_pyomo.supervision import UnfinishedError
from fairsub_pyomo.tables.formats.files import StrPath
from fairsub_pyomo.tables.plans.fingerprint import rows_digest
from fairsub_pyomo.tables.plans.schedule import revised_schedule
from fairsub_pyomo.tables.table import UserFrame

logger = logging.getLogger("fairsub_pyomo")

GivenPlan = Result | StrPath | UserFrame

_UNMENDED = "Refuse one of those changes, or loosen the rule."


def replan(
    instance: Instance,
    plan: GivenPlan,
    responses: GivenResponses = None,
    *,
    reopen: bool = False,
    empty_miles: bool = False,
    stock: StrPath | Frame | None = None,
    turnaround: float | None = None,
    **options: Any,
) -> Result:
    """Plan again, keeping the accepted changes and proposing no refused one.

    `plan` is a `Result`, a results folder, or a changes file or frame. `instance` may be a later
    version of its schedule. `responses` are returned workbooks, tables or frames. After the least
    imbalance come the fewest new changes, unless `reopen`. The rest is as in `solve`.
    """
    instance = with_stock(instance, stock, turnaround)
    return run_replan(instance, plan, responses, options_of(options), reopen, empty_miles)


def apply(instance: Instance, plan: GivenPlan, responses: GivenResponses = None) -> pl.DataFrame:
    """The whole moves table with only the accepted changes carried out.

    The arguments are those of `replan`. It warns if those changes break a rule on their own.
    """
    return revised_schedule(
        instance.source, instance.network, agreed(instance, plan, responses).accepted
    )


def agreed(instance: Instance, plan: GivenPlan, responses: GivenResponses) -> Position:
    check_instance(instance)
    found = _Outset.of(instance, instance.rulebook, plan, responses)
    if found.breaches:
        logger.warning(
            "%s That is not mended here. Accept the other changes of those chains, or re-plan "
            "and accept what that adds.",
            printable(breach_sentence(found.breaches)),
        )
    return found.position


def run_replan(
    instance: Instance,
    plan: GivenPlan,
    responses: GivenResponses,
    options: Options,
    reopen: bool = False,
    empty_miles: bool = False,
    started: float | None = None,
) -> Result:
    """`replan`, with the time limit counted from `started` on the monotonic clock."""
    started = time.monotonic() if started is None else started
    rulebook = instance.rulebook.plus(options.rules)
    with limited_to(started + options.time_limit):
        found = in_time(
            "matching the earlier plan", lambda: _Outset.of(instance, rulebook, plan, responses)
        )
    position, network = found.position, instance.network
    _warn_of_other_aims(found.earlier.summary, options)
    figures = figures_of(network, position.accepted)
    if over := broken_limits(network, figures, stated_limits(options, 0)):
        sentence = printable(breach_sentence([fault.removesuffix(".") for fault in over]))
        raise InputError(f"{sentence} No further change can mend that. {_UNMENDED}")
    rule = replace(position.responses, earlier=None if reopen else position.still_open)
    options = replace(options, rules=(*options.rules, rule))
    run = api.run_with_empty_miles if empty_miles else api.run
    try:
        return found.revised(run(instance, options, started))
    except UnfinishedError as error:
        if isinstance(error.best, Result):
            error.best = found.revised(error.best)
        raise
    except FairsubError as error:
        if not found.breaches or isinstance(error, SolverError):
            raise
        sentence = printable(breach_sentence(found.breaches))
        raise type(error)(f"{error} {sentence} That is not mended. {_UNMENDED}") from error


def given_plan(plan: GivenPlan) -> EarlierPlan:
    if not isinstance(plan, Result):
        return read_earlier(plan)
    answered = plan._account.answered if plan._account else None
    return earlier_plan(plan.changes, answered, plan.summary)


def response_files(responses: Iterable[Source]) -> list[Path]:
    """Those that no result may replace, since schedulers wrote in them."""
    paths = [Path(each) for each in responses if isinstance(each, str | PathLike)]
    return [file for path in paths for file in (path.iterdir() if path.is_dir() else [path])]


@dataclass(frozen=True, eq=False)
class _Outset:
    earlier: EarlierPlan
    position: Position
    breaches: list[str]
    files: list[Path]

    @classmethod
    def of(
        cls, instance: Instance, rulebook: Rulebook, plan: GivenPlan, responses: GivenResponses
    ) -> "_Outset":
        earlier, sources = given_plan(plan), listed_sources(responses)
        entries = with_answers(earlier, read_answers(sources))
        position = position_of(instance, rulebook, match_moves(instance, entries, earlier.summary))
        warn_of_changes(position)
        accepted = position.accepted
        return cls(
            earlier,
            position,
            breaches(instance, rulebook, accepted) if len(accepted.row) else [],
            response_files(sources),
        )

    def revised(self, result: Result) -> Result:
        instance, plan, summary = result._instance, result._plan, result.summary
        account, revision = compare(
            instance,
            self.earlier,
            self.position,
            plan,
            summary.new_changes_bound is None,
            self.breaches,
        )
        digest = rows_digest(instance.source, np.append(plan.row, rows_on_record(self.position)))
        summary = replace(summary, replan=revision, rows_digest=digest)
        return Result(
            instance,
            plan,
            summary,
            result._label,
            result._runs,
            replace(account, sources=self.files),
            result._grounds,
        )


def _warn_of_other_aims(earlier: Summary | None, options: Options) -> None:
    """Only the input flags are remembered, and a forgotten cap would change the whole plan."""
    if earlier is None:
        return
    unset = {
        "objective": earlier.objective != options.metric.name
        and options.objective == Options.objective,
        "target": earlier.target != options.target == Options.target,
        "tolerance": earlier.limits.get("tolerance") and not options.tolerance,
        "max_changes": "max_changes" in earlier.limits and options.max_changes is None,
        "max_burden": "max_burden" in earlier.limits and options.max_burden is None,
    }
    stated = {"objective": earlier.objective, "target": earlier.target}
    stated |= {name: f"{most:g}" for name, most in earlier.limits.items()}
    flags = [f"--{name.replace('_', '-')} {stated[name]}" for name in unset if unset[name]]
    flags += ["--burden cost"] * (earlier.burden_in == "cost" and not options.in_cost)
    flags += ["--relative-to"] * bool(earlier.weights and options.relative_to is None)
    flags += ["--carry"] * bool(earlier.carried and not options.carried)
    if flags:
        logger.warning(
            "The earlier plan had %s, and this one does not. Give that again to keep it.",
            " ".join(flags),
        )
