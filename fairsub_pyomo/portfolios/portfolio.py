"""Checked plans to choose from: what `portfolio` returns."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from fairsub_pyomo.instance import Instance
from fairsub_pyomo.narrative.terms import short
from fairsub_pyomo.output.content import Content
from fairsub_pyomo.output.results import write_results
from fairsub_pyomo.portfolios.comparison import compare, reason
from fairsub_pyomo.portfolios.description import describe_portfolio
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

    def __str__(self) -> str:
        chosen = self.plans[self.recommended].summary
        return describe_portfolio(self.table, chosen, self.reason, self.stop)

    def __repr__(self) -> str:
        return f"Portfolio(plans={len(self.plans)}, recommended={self.recommended!r})"
