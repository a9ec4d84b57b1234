"""Checked plans to choose from: what `portfolio` returns."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from fairsub_pyomo.instance import Instance
from fairsub_pyomo.narrative.terms import short
from fairsub_pyomo.notebook.display import portfolio_html
from fairsub_pyomo.notebook.view import View
from fairsub_pyomo.options import check_choice
from fairsub_pyomo.output.content import Content
from fairsub_pyomo.output.results import write_results
from fairsub_pyomo.portfolios.comparison import compare, reason
from fairsub_pyomo.portfolios.description import _CUT_SHORT, _columns, _notes, describe_portfolio
from fairsub_pyomo.report.places import node_places
from fairsub_pyomo.results.result import (
    ESSENTIAL_FILES,
    REPORT_FILE,
    Result,
    result_contents,
    shown_plan,
)
from fairsub_pyomo.rollout.partial import PARTIAL_FILE, partial_imbalance
from fairsub_pyomo.tables.formats.files import StrPath
from fairsub_pyomo.tables.formats.formulas import guarded

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

PORTFOLIO_FILE = "portfolio.csv"
PORTFOLIO_FILES = (PARTIAL_FILE, REPORT_FILE, PORTFOLIO_FILE)


class Portfolio:
    """Plans as good on the target that trade the total of changes against fairness."""

    table: pl.DataFrame
    """The rows of portfolio.csv."""
    plans: Mapping[str, Result]
    """By the name in the table's `plan` column."""
    recommended: str
    reason: str
    stop: str | None
    """`time_limit` or `interrupted` if the search was cut short."""

    def __init__(
        self,
        instance: Instance,
        plans: Mapping[str, Result],
        roles: Mapping[str, list[str]],
        stop: str | None,
    ) -> None:
        self._instance, self.stop = instance, stop
        self.table = compare({name: result.summary for name, result in plans.items()}, roles)
        self.plans = {name: plans[name] for name in self.table["plan"]}
        self.recommended = self.table.filter("recommended")["plan"].item()
        self.reason = reason(self.table, f"{short(self.plans[self.recommended].summary)}est")

    def write(self, folder: StrPath, *, schedule: bool = False) -> list[str]:
        """Write portfolio.csv, partial.csv, report.html and a folder per plan.

        The recommended plan's folder has its workbook. With `schedule`, each has its schedule.
        They replace the whole of an earlier run in `folder`. Returns the files' names.
        """
        from fairsub_pyomo.report.page import render_page  # Loads the page's libraries.

        network, timeline = self._instance.network, self._instance.rulebook.timeline
        shown = {name: shown_plan(result) for name, result in self.plans.items()}
        contents: dict[str, Content] = {}
        for name, result in self.plans.items():
            own = result_contents(result, schedule, report=False, workbook=name == self.recommended)
            contents |= {f"{name}/{file}": content for file, content in own.items()}
        contents[PARTIAL_FILE] = lambda: pl.concat(
            partial_imbalance(network, one.plan, timeline).select(
                pl.lit(name).alias("plan"), pl.all()
            )
            for name, one in shown.items()
        )
        contents[REPORT_FILE] = lambda: render_page(
            network,
            shown,
            self.table,
            self.recommended,
            self.reason,
            self.stop,
            node_places(self._instance),
        )
        contents[PORTFOLIO_FILE] = guarded(self.table)
        inputs = self._instance.files.values()
        return write_results(Path(folder), contents, inputs, (*ESSENTIAL_FILES, PORTFOLIO_FILE))

    @property
    def figure_names(self) -> list[str]:
        """Those that `figure` can draw."""
        from fairsub_pyomo.notebook.figures import figure_names

        return figure_names(self._view(self.recommended))

    def figure(self, name: str, *, plan: str | None = None, **choices: object) -> "Figure":
        """One of the page's charts, with `plan` on show, or else the recommended plan."""
        from fairsub_pyomo.notebook.figures import draw

        return draw(self._view(self.recommended if plan is None else plan), name, choices)

    def _view(self, plan: str) -> View:
        check_choice("plan", plan, self.plans)
        shown = {name: shown_plan(result) for name, result in self.plans.items()}
        return View(self._instance, shown, plan, self.table)

    def _repr_html_(self) -> str:
        chosen = self.plans[self.recommended].summary
        notes = [f"* Recommended: {self.recommended}.", self.reason, *_notes(self.table, chosen)]
        if self.stop:
            notes.append(f"{_CUT_SHORT[self.stop]}, so plans may be missing.")
        return portfolio_html(_columns(self.table, chosen), chosen, notes)

    def __str__(self) -> str:
        chosen = self.plans[self.recommended].summary
        return describe_portfolio(self.table, chosen, self.reason, self.stop)

    def __repr__(self) -> str:
        return f"Portfolio(plans={len(self.plans)}, recommended={self.recommended!r})"
