"""Checked plans to choose from: what `portfolio` returns."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from fairsub_pyomo.instance import Instance
from fairsub_pyomo.result import Result
from fairsub_pyomo.tables.files import StrPath
from fairsub_pyomo.tables.output import prepare_folder, write_files
from fairsub_pyomo.tradeoff.comparison import compare, reason
from fairsub_pyomo.tradeoff.description import describe_portfolio

PORTFOLIO_FILE = "portfolio.csv"


class Portfolio:
    """Plans of equal imbalance that trade the total of changes against fairness."""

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
        self.reason = reason(self.table)

    def write(self, folder: StrPath) -> None:
        """Write portfolio.csv, report.html and a folder per plan."""
        contents: dict[str, pl.DataFrame | str] = {PORTFOLIO_FILE: self.table}
        for name, result in self.plans.items():
            contents[f"{name}/changes.csv"] = result.changes
            contents[f"{name}/summary.json"] = result.summary.to_json() + "\n"
        prepare_folder(Path(folder), contents, self._instance.files.values())
        write_files(Path(folder), contents)

    def __str__(self) -> str:
        chosen = self.plans[self.recommended].summary
        return describe_portfolio(self.table, chosen, self.reason, self.stop)

    def __repr__(self) -> str:
        return f"Portfolio(plans={len(self.plans)}, recommended={self.recommended!r})"
