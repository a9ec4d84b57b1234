"""A portfolio in words, for the terminal."""

from io import StringIO
from textwrap import fill

import polars as pl
from rich.console import Console
from rich.table import Table

from fairsub_pyomo.narrative import WIDTH, describe_imbalance, percent_up
from fairsub_pyomo.summary import Summary

_CUT_SHORT = {
    "time_limit": "The time limit cut the search short, so plans may be missing or unproven.",
    "interrupted": "The run was interrupted, so plans may be missing or unproven.",
}


def describe_portfolio(table: pl.DataFrame, chosen: Summary, reason: str, stop: str | None) -> str:
    grid = Table("Plan", box=None, pad_edge=False)
    for title in ("Changes", "Largest\nburden", "Gini", "Price of\nfairness", "Proven\ngap"):
        grid.add_column(title, justify="right")
    grid.add_column("Status")
    for row in table.iter_rows(named=True):
        grid.add_row(
            row["plan"] + " *" * row["recommended"],
            *(f"{row['changes']:,}", f"{row['max_burden']:,}", f"{row['gini']:.2f}"),
            *(f"{row['price_of_fairness']:.1%}", percent_up(row["gap"]), row["status"]),
        )
    console = Console(file=(text := StringIO()), width=WIDTH, color_system=None)
    console.print(grid)
    lines = "\n".join(line.rstrip() for line in text.getvalue().splitlines())
    name = table.filter("recommended")["plan"].item()
    parts = [describe_imbalance(chosen), lines, fill(f"* Recommended: {name}. {reason}", WIDTH)]
    return "\n\n".join(parts + ([_CUT_SHORT[stop]] if stop else []))
