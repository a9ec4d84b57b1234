"""A checked plan with its figures: what `solve` returns."""

from functools import cached_property, partial
from pathlib import Path

import polars as pl

from fairsub_pyomo.checking.summarise import summarise
from fairsub_pyomo.checking.summary import SUMMARY_FILE, Summary
from fairsub_pyomo.core.answer import Answer
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.narrative.mileage import describe_empty_miles
from fairsub_pyomo.narrative.plan import describe_summary
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.content import Content, Writer
from fairsub_pyomo.output.results import write_results
from fairsub_pyomo.report.shown import ShownPlan
from fairsub_pyomo.rollout.work_list import work_list
from fairsub_pyomo.tables.formats.files import StrPath
from fairsub_pyomo.tables.formats.formulas import guarded
from fairsub_pyomo.tables.formats.writing import write_table
from fairsub_pyomo.tables.plans.changes import CHANGES_FILE
from fairsub_pyomo.tables.plans.schedule import revised_schedule

REPORT_FILE = "report.html"
WORKBOOK_FILE = "workbook.xlsx"
PLAN_FILES = (CHANGES_FILE, SUMMARY_FILE)


class Result:
    """A valid plan. `summary` says how good it is, and `print(result)` says so in words."""

    def __init__(self, instance: Instance, plan: Plan, summary: Summary, label: str) -> None:
        self.summary = summary
        self._instance = instance
        self._plan = plan
        self._label = label

    @cached_property
    def changes(self) -> pl.DataFrame:
        """The rows of changes.csv."""
        instance = self._instance
        return work_list(
            instance.moves,
            instance.columns,
            instance.network,
            self._plan,
            instance.source,
            instance.rulebook.timeline,
        )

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
    ) -> list[str]:
        """Write changes.csv, summary.json and the other files asked for, and return their names.

        They replace the whole of an earlier run in `folder`.
        """
        contents = result_contents(self, schedule, report, workbook)
        return write_results(Path(folder), contents, self._instance.files.values(), PLAN_FILES)

    def __str__(self) -> str:
        text, miles = describe_summary(self.summary, self._label), self.summary.empty_miles
        return f"{text}\n\n{describe_empty_miles(miles)}" if miles else text

    def __repr__(self) -> str:
        summary = self.summary
        return (
            f"Result(status={summary.status!r}, imbalance={summary.imbalance}, "
            f"changes={summary.changes}, max_burden={summary.max_burden})"
        )


def result_files(instance: Instance, schedule: bool, report: bool, workbook: bool) -> list[str]:
    """The names of the files that `Result.write` makes."""
    asked = {_schedule_file(instance): schedule, REPORT_FILE: report, WORKBOOK_FILE: workbook}
    return [CHANGES_FILE, SUMMARY_FILE, *(name for name in asked if asked[name])]


def result_contents(
    result: Result, schedule: bool, report: bool, workbook: bool
) -> dict[str, Content]:
    """What each of those files holds. The libraries of the page and workbook load only if used."""
    instance = result._instance
    contents: dict[str, Content] = {CHANGES_FILE: guarded(result.changes)}
    if schedule:
        header, form = instance.source.table.header, instance.source.form
        contents[_schedule_file(instance)] = Writer(
            lambda path: write_table(result.schedule(), header, form, path)
        )
    if report:
        from fairsub_pyomo.report.page import render_page

        plans = {result.summary.objective: shown_plan(result)}
        contents[REPORT_FILE] = partial(render_page, instance.network, plans)
    if workbook:
        from fairsub_pyomo.rollout.workbook import render_workbook

        contents[WORKBOOK_FILE] = partial(
            render_workbook,
            instance.network,
            result.summary,
            result.changes,
            skipped_rows=result.summary.skipped_rows,
            filtered_rows=result.summary.filtered_rows,
        )
    return contents | {SUMMARY_FILE: result.summary.to_json() + "\n"}


def shown_plan(result: Result) -> ShownPlan:
    return ShownPlan(
        result.summary, result._plan, result.changes, result._instance.rulebook.timeline
    )


def _schedule_file(instance: Instance) -> str:
    return instance.source.form.file_name("schedule")


def make_result(instance: Instance, answer: Answer, options: Options) -> Result:
    """Re-score an answer. Raises `FairsubError` if its plan or its bounds cannot be right."""
    return Result(instance, answer.plan, summarise(instance, answer, options), options.label)
