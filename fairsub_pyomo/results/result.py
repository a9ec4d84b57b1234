"""A checked plan with its figures: what `solve` returns."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from fairsub_pyomo.checking.miles_target import judge_miles
from fairsub_pyomo.checking.scoring import check_plan
from fairsub_pyomo.checking.summarise import summarise
from fairsub_pyomo.checking.summary import SUMMARY_FILE, Summary
from fairsub_pyomo.core.answer import Answer
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.narrative.mileage import describe_mileage
from fairsub_pyomo.narrative.plan import describe_news, describe_summary
from fairsub_pyomo.notebook.display import plan_html
from fairsub_pyomo.notebook.view import View
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.content import Content, Writer
from fairsub_pyomo.output.results import write_results
from fairsub_pyomo.proofs.prices import PRICES_FILE, Grounds, Priced, price, worth
from fairsub_pyomo.proofs.recheck import PROOF_FILE, proof_text
from fairsub_pyomo.replanning.account import ANSWERED_FILE, WITHDRAWN_FILE, Account
from fairsub_pyomo.report.places import node_places
from fairsub_pyomo.report.shown import ShownPlan
from fairsub_pyomo.repositioning.audit import RUNS_FILE
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.gauge import Gauge
from fairsub_pyomo.repositioning.scoring import runs_to_make
from fairsub_pyomo.rollout.work_list import idle_words, work_list
from fairsub_pyomo.tables.formats.files import StrPath
from fairsub_pyomo.tables.formats.formulas import guarded
from fairsub_pyomo.tables.formats.writing import write_table
from fairsub_pyomo.tables.plans.changes import CHANGES_FILE
from fairsub_pyomo.tables.plans.schedule import revised_schedule

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

logger = logging.getLogger("fairsub_pyomo")

REPORT_FILE = "report.html"
WORKBOOK_FILE = "workbook.xlsx"
WORKBOOKS = "workbooks"
"""The subfolder with a workbook for each scheduler."""
PLAN_FILES = (CHANGES_FILE, SUMMARY_FILE)
REPLAN_FILES = (WITHDRAWN_FILE, ANSWERED_FILE)
ESSENTIAL_FILES = (*PLAN_FILES, RUNS_FILE, *REPLAN_FILES)
"""Those that are written even after Ctrl-C, if the plan has them."""


class Result:
    """A valid plan. `summary` says how good it is, and `print(result)` says so in words."""

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        summary: Summary,
        label: str,
        runs: pl.DataFrame | None = None,
        account: Account | None = None,
        grounds: Grounds | None = None,
    ) -> None:
        self.summary = summary
        self._instance = instance
        self._plan = plan
        self._label = label
        self._runs = runs
        self._account = account
        self._grounds = grounds

    @cached_property
    def changes(self) -> pl.DataFrame:
        """The rows of changes.csv."""
        instance = self._instance
        rows = work_list(
            instance.source.cells,
            instance.columns,
            instance.network,
            self._plan,
            instance.source,
            instance.rulebook.timeline,
            idle_words(self.summary),
        )
        return self._account.with_states(rows) if self._account else rows

    @property
    def withdrawn(self) -> pl.DataFrame | None:
        """The rows of withdrawn.csv: what a re-plan drops, and why. None for any other plan."""
        return self._account.withdrawn if self._account else None

    @cached_property
    def runs(self) -> pl.DataFrame | None:
        """The rows of runs.csv: the empty runs that the plan leaves. None without empty miles."""
        return None if self._runs is None else runs_to_make(self._instance.network, self._runs)

    @cached_property
    def prices(self) -> pl.DataFrame:
        """What one more unit of each type at each node is worth, to each figure that is bounded."""
        return worth(self._instance, self._priced)

    @cached_property
    def _priced(self) -> Priced:
        assert self._grounds is not None
        return price(self._instance, self._grounds)

    def schedule(self) -> pl.DataFrame:
        """The whole moves table, under its own column names, with the plan carried out."""
        instance = self._instance
        return revised_schedule(instance.source, instance.network, self._plan)

    def write(
        self,
        folder: StrPath,
        *,
        schedule: bool = False,
        report: bool = False,
        workbook: bool = False,
        workbooks: bool = False,
        prices: bool = False,
    ) -> list[str]:
        """Write changes.csv, summary.json and the other files asked for, and return their names.

        A target in miles adds runs.csv, and a re-plan withdrawn.csv and answered.csv. They replace
        the whole of an earlier run in `folder`. `workbooks` gives each scheduler their own.
        `prices` adds prices.csv and proof.json, with which `verify` checks the bounds.
        """
        contents = result_contents(self, schedule, report, workbook, workbooks)
        if prices:
            contents = _price_contents(self) | contents
        inputs = [*self._instance.files.values(), *(self._account.sources if self._account else ())]
        return write_results(Path(folder), contents, inputs, ESSENTIAL_FILES)

    @property
    def figure_names(self) -> list[str]:
        """Those that `figure` can draw."""
        from fairsub_pyomo.notebook.figures import figure_names

        return figure_names(self._view())

    def figure(self, name: str, **choices: object) -> "Figure":
        """One of the page's charts, as in `figure("stock", node="Chicago", equipment="pup")`."""
        from fairsub_pyomo.notebook.figures import draw

        return draw(self._view(), name, choices)

    def _view(self) -> View:
        name = self.summary.objective
        return View(self._instance, {name: shown_plan(self)}, name)

    def _repr_html_(self) -> str:
        return plan_html(self.summary, self.changes)

    def __str__(self) -> str:
        parts = describe_summary(self.summary, self._label), describe_mileage(self.summary)
        news = "" if self.withdrawn is None else describe_news(self.changes, self.withdrawn)
        return "\n\n".join(filter(None, [*parts, news]))

    def __repr__(self) -> str:
        summary = self.summary
        return (
            f"Result(status={summary.status!r}, imbalance={summary.imbalance}, "
            f"changes={summary.changes}, max_burden={summary.max_burden})"
        )


def result_files(
    instance: Instance, runs: bool, schedule: bool, report: bool, workbook: bool
) -> list[str]:
    """The names of the files that `Result.write` makes."""
    asked = {_schedule_file(instance): schedule, REPORT_FILE: report, WORKBOOK_FILE: workbook}
    return [*PLAN_FILES, *[RUNS_FILE] * runs, *(name for name in asked if asked[name])]


def result_contents(
    result: Result, schedule: bool, report: bool, workbook: bool, workbooks: bool = False
) -> dict[str, Content]:
    """What each of those files holds. The libraries of the page and workbook load only if used."""
    instance = result._instance
    contents: dict[str, Content] = {CHANGES_FILE: guarded(result.changes)}
    if result.summary.seeks_miles and result.runs is not None:
        contents[RUNS_FILE] = guarded(result.runs)
    if account := result._account:
        contents[WITHDRAWN_FILE] = guarded(account.withdrawn)
        contents[ANSWERED_FILE] = guarded(account.answered)
    if schedule:
        header, form = instance.source.table.header, instance.source.form
        contents[_schedule_file(instance)] = Writer(
            lambda path: write_table(result.schedule(), header, form, path)
        )
    if report:
        from fairsub_pyomo.report.page import render_page

        plans = {result.summary.objective: shown_plan(result)}
        contents[REPORT_FILE] = lambda: render_page(
            instance.network, plans, places=node_places(instance)
        )
    if workbook or workbooks:
        from fairsub_pyomo.rollout.workbook import Handout

        handout = Handout(
            instance.network,
            result.summary,
            result.changes,
            withdrawn=result.withdrawn,
            miles=result.summary.empty_miles,
            runs=result.runs,
            skipped_rows=result.summary.skipped_rows,
            filtered_rows=result.summary.filtered_rows,
        )
        if workbook:
            contents[WORKBOOK_FILE] = handout.for_all
        if workbooks:
            contents |= {f"{WORKBOOKS}/{name}": own for name, own in handout.for_each().items()}
    return contents | {SUMMARY_FILE: result.summary.to_json() + "\n"}


def _price_contents(result: Result) -> dict[str, Content]:
    grounds = result._grounds
    if result._account or grounds is None or not grounds.alone:
        raise InputError(
            "Prices are saved only for a plan of `solve`. Those of a re-plan or of a portfolio's "
            "plan are in its `prices`."
        )
    return {
        PRICES_FILE: Writer(lambda path: guarded(result.prices).write_csv(path)),
        PROOF_FILE: lambda: proof_text(result.summary, grounds, result._priced),
    }


def shown_plan(result: Result) -> ShownPlan:
    return ShownPlan(
        result.summary,
        result._plan,
        result.changes,
        result._instance.rulebook.timeline,
        result._runs,
        result.withdrawn,
    )


def _schedule_file(instance: Instance) -> str:
    return instance.source.form.file_name("schedule")


def make_result(
    instance: Instance,
    answer: Answer,
    options: Options,
    gauge: Gauge | None = None,
    miles_left_out: bool = False,
) -> Result:
    """Re-score an answer. Raises `FairsubError` if its plan or its bounds cannot be right."""
    check_plan(instance.network, answer.plan)
    started, found, verdict = time.monotonic(), None, None
    if answer.miles:
        gauge = gauge or Gauge(instance.network, read_distances(instance), options)
        found = gauge.measure(answer.plan)
        verdict = judge_miles(answer.miles, found.summary.after, gauge.matrix[1], options)
    elif gauge:
        with sparing_the_plan(instance.distance_unit):
            found = gauge.measure(answer.plan)
    if found:
        spent = {"empty_miles": time.monotonic() - started}
        answer = replace(answer, seconds=answer.seconds | spent)
    summary = replace(
        summarise(instance, answer, options, verdict),
        empty_miles=found.summary if found else None,
        miles_left_out=miles_left_out,
    )
    grounds = Grounds(options, answer.goals, answer.certificates, answer.alone)
    runs = found.runs if found else None
    return Result(instance, answer.plan, summary, options.label, runs, grounds=grounds)


@contextmanager
def sparing_the_plan(unit: str) -> Iterator[None]:
    """Unless they are the target, empty miles must never cost the user the plan."""
    try:
        yield
    except (FairsubError, MemoryError, KeyboardInterrupt) as error:
        cause = str(error) or type(error).__name__
        logger.warning("The plan is kept without its empty %s. %s", unit, cause)
