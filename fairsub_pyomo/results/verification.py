"""Checking a changes file against its instance, with no solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path

from fairsub_pyomo.checking.figures import Figures, all_figures, broken_limits
from fairsub_pyomo.checking.stock import StockFigures
from fairsub_pyomo.checking.summary import SUMMARY_FILE, read_summary
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Frame, Instance, check_instance, with_stock
from fairsub_pyomo.models.goal import TOLERANCE
from fairsub_pyomo.models.registry import METRICS
from fairsub_pyomo.narrative.plan import describe_figures, printable
from fairsub_pyomo.proofs.recheck import PROOF_FILE, CheckedBound, recheck
from fairsub_pyomo.replanning.answering import GivenResponses
from fairsub_pyomo.replanning.answers import read_answers
from fairsub_pyomo.replanning.audit import audit_responses
from fairsub_pyomo.repositioning.audit import RUNS_FILE, audit_miles
from fairsub_pyomo.rules.registry import TABLES
from fairsub_pyomo.rules.rule import Rule
from fairsub_pyomo.tables.formats.files import StrPath, open_table
from fairsub_pyomo.tables.plans.audit import CHANGES_COLUMNS, audit_changes
from fairsub_pyomo.tables.plans.changes import changes_file
from fairsub_pyomo.tables.table import Table, UserFrame

_PROBLEMS_SHOWN = 20


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What `verify` found. It is true when there are no problems."""

    problems: tuple[str, ...]
    figures: Figures | None = None
    """The plan's figures, unless its changes are invalid."""
    summary_agrees: bool | None = None
    """None if no summary.json was compared."""
    keeps_responses: bool = True
    bounds: tuple[CheckedBound, ...] = ()
    """If the folder has proof.json, each bound with the part of it that prices prove."""

    @property
    def ok(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.figures is None:
            lines = ["The changes are not a valid plan."]
        elif not self.keeps_responses:
            lines = ["The changes keep the rules, but not the schedulers' responses."]
        elif self.summary_agrees is None:
            lines = ["The changes are a valid plan."]
        elif self.summary_agrees:
            lines = [f"The changes are a valid plan, and {SUMMARY_FILE} agrees with them."]
        elif self.problems and all(f"{RUNS_FILE}: " in problem for problem in self.problems):
            lines = [f"The changes are a valid plan, but {RUNS_FILE} does not agree with them."]
        else:
            lines = [f"The changes are a valid plan, but {SUMMARY_FILE} does not agree with them."]
        lines += [f"  {printable(problem)}" for problem in self.problems[:_PROBLEMS_SHOWN]]
        if len(self.problems) > _PROBLEMS_SHOWN:
            lines.append(f"  ... and {len(self.problems) - _PROBLEMS_SHOWN:,} more.")
        if self.problems and self.keeps_responses:
            lines.append("Check that the tables and input flags are those it was solved with.")
        if self.bounds and not self.problems:
            lines += [
                "",
                *map(str, self.bounds),
                "No other bound, such as a tie-break's, is checked.",
            ]
        if self.figures is not None:
            lines += ["", describe_figures(self.figures)]
        return "\n".join(lines)


def verify(
    instance: Instance,
    changes: StrPath | UserFrame,
    rules: Sequence[Rule] = (),
    *,
    responses: GivenResponses = None,
    stock: StrPath | Frame | None = None,
    turnaround: float | None = None,
) -> Verification:
    """Re-score a changes frame, file or results folder, and any summary.json beside the file.

    The summary's empty miles are worked out again, and its runs.csv and proof.json are checked.
    The plan is held to the instance's rules, and to `rules` of your own. `stock` and `turnaround`
    override those that the instance was read with.
    It must keep the responses on record in its folder, and any further `responses`.
    A wrong plan is reported, not raised. `InputError` means that the table could not be read.
    """
    instance = with_stock(instance, stock, turnaround)
    plan, verdict = audit_plan(instance, changes, rules)
    answers = read_answers(responses)
    if verdict.figures is not None and (
        broken := audit_responses(instance, plan, changes, answers)
    ):
        return replace(verdict, problems=(*broken, *verdict.problems), keeps_responses=False)
    if verdict.summary_agrees and isinstance(changes, str | PathLike):
        path = summary_beside(Path(changes))
        if problems := audit_miles(instance, plan, read_summary(path), path):
            return replace(verdict, problems=tuple(problems), summary_agrees=False)
        if (proof := path.with_name(PROOF_FILE)).exists():
            bounds, problems = recheck(instance, read_summary(path), proof, rules)
            agrees = not problems
            return replace(
                verdict, problems=tuple(problems), bounds=tuple(bounds), summary_agrees=agrees
            )
    return verdict


def audit_plan(
    instance: Instance, changes: StrPath | UserFrame, rules: Sequence[Rule] = ()
) -> tuple[Plan, Verification]:
    """The plan in `changes`, which means nothing unless it is verified."""
    check_instance(instance)
    rulebook = instance.rulebook.plus(rules)
    # A changes table has a header and its own blanks, however the moves were written.
    summary, hints = None, replace(instance.source.table.hints, no_header=False, nulls=())
    if isinstance(changes, str | PathLike):
        table = open_table(changes_file(Path(changes)), "changes", CHANGES_COLUMNS, hints, TABLES)
        summary = summary_beside(Path(changes))
    else:
        table = Table.of(changes, "changes", hints)
    plan, problems = audit_changes(
        table,
        instance.source.cells,
        instance.columns,
        instance.network,
        lambda plan: ((each.fault, each.changes) for each in rulebook.violations(plan)),
    )
    if problems:
        return plan, Verification(problems=tuple(problems))
    figures = all_figures(instance, plan)
    if broken := broken_limits(instance.network, figures, {}):
        return plan, Verification(problems=tuple(f"Over a cap: {fault}" for fault in broken))
    if summary is None or not summary.exists():
        return plan, Verification(problems=(), figures=figures)
    problems = _disagreements(summary, instance, figures)
    agrees = not problems
    return plan, Verification(problems=tuple(problems), figures=figures, summary_agrees=agrees)


def summary_beside(changes: Path) -> Path:
    """Where the summary.json of a changes file or results folder would be."""
    return changes_file(changes).with_name(SUMMARY_FILE)


def _disagreements(path: Path, instance: Instance, figures: Figures) -> list[str]:
    try:
        summary = read_summary(path)
    except InputError as error:
        return [str(error)]
    actual = {name: value for name, value in vars(figures).items() if name != "stock"}
    faults = broken_limits(instance.network, figures, summary.limits)
    faults += _stock_disagreements(summary.stock, figures.stock)
    try:
        if summary.objective in METRICS:
            metric = METRICS[summary.objective](**summary.parameters)
            weights = list(summary.weights.values()) if summary.weights else None
            carried = [dict(summary.carried or {}).get(name, 0.0) for name in figures.burdens]
            amounts = figures.amounts(summary.burden_in)
            actual["objective_value"] = metric.value(amounts, weights, carried)
    except (TypeError, ValueError):
        return [f"{path}: {summary.parameters!r} do not fit the objective {summary.objective!r}."]
    return [
        f"{path}: {name} is {getattr(summary, name)!r}, but the changes give {value!r}."
        for name, value in actual.items()
        if not _same(getattr(summary, name), value)
    ] + [f"{path}: {fault}" for fault in faults]


def _stock_disagreements(stated: StockFigures | None, actual: StockFigures | None) -> list[str]:
    """A summary may have no figures, and a plan may be checked with or without the rule."""
    if stated is None:
        return []
    if actual is None:
        return ["the plan was held to the stock, but the moves have no times."] * stated.enforced
    if stated.enforced and actual.short:
        return [f"the plan was held to the stock, but is {actual.short:,} short."]
    names = ("short", "fleet_before", "fleet", "places")
    return [
        f"stock.{name} is {getattr(stated, name)!r}, but the changes give {getattr(actual, name)}."
        for name in names
        if getattr(stated, name) != getattr(actual, name)
    ]


def _same(stated: object, actual: object) -> bool:
    if isinstance(stated, Real) and isinstance(actual, Real):
        return math.isclose(stated, actual, rel_tol=1e-9, abs_tol=TOLERANCE)
    return stated == actual
