"""A portfolio in words, for the terminal."""

from collections.abc import Callable
from functools import partial
from io import StringIO
from textwrap import fill
from typing import Any

import polars as pl
from rich.console import Console
from rich.table import Table

from fairsub_pyomo.checking.summary import PROVEN, Summary
from fairsub_pyomo.narrative import terms
from fairsub_pyomo.narrative.mileage import describe_curve, describe_saving
from fairsub_pyomo.narrative.plan import WIDTH, describe_imbalance, describe_stock, percent_up

_CUT_SHORT = {
    "time_limit": "The time limit cut the search short",
    "interrupted": "The run was interrupted",
}
_UNLIMITED = 10_000
"""A figure cut to fit the terminal would be a wrong one."""


def describe_portfolio(table: pl.DataFrame, chosen: Summary, reason: str, stop: str | None) -> str:
    columns, notes = _columns(table, chosen), _notes(table, chosen)
    if ({"cost", "empty_miles"} & set(table.columns) or notes) and table["status"].n_unique() == 1:
        notes.append(f"Every plan's status is {columns.pop('Status')[0]}.")
    grid = Table(box=None, pad_edge=False)
    for title in columns:
        grid.add_column(title, justify="left" if title in ("Plan", "Status") else "right")
    for row in zip(*columns.values(), strict=True):
        grid.add_row(*row)
    console = Console(file=(text := StringIO()), width=_UNLIMITED, color_system=None)
    console.print(grid)
    lines = "\n".join(line.rstrip() for line in text.getvalue().splitlines())
    if notes:
        lines += "\n\n" + fill(" ".join(notes), WIDTH)
    name = table.filter("recommended")["plan"].item()
    top = "\n".join([describe_imbalance(chosen), *describe_stock(chosen, "the recommended plan")])
    if saving := describe_saving(chosen, "the recommended plan"):
        top += f"\n{saving}"
    parts = [top, lines, fill(f"* Recommended: {name}. {reason}", WIDTH)]
    parts += filter(None, [describe_curve(chosen)])
    if stop:
        doubt = "" if table["status"].is_in(PROVEN).all() else " or unproven"
        parts.append(f"{_CUT_SHORT[stop]}, so plans may be missing{doubt}.")
    return "\n\n".join(parts)


def _columns(table: pl.DataFrame, chosen: Summary) -> dict[str, list[str]]:
    def shown(name: str, form: Callable[[Any], str] = "{:,}".format) -> list[str]:
        return [form(value) for value in table[name]]

    stars = zip(table["plan"], table["recommended"], strict=True)
    columns = {"Plan": [name + " *" * star for name, star in stars]}
    if table["imbalance"].n_unique() > 1:
        columns["Imbalance"] = shown("imbalance")
    columns["Changes"] = shown("changes")
    if chosen.cost is not None:
        columns["Cost"] = shown("cost", terms.amount)
    if chosen.stock and not chosen.keeps_stock:
        columns["Units\nshort"] = shown("short")
    if chosen.empty_miles and "empty_miles" in table.columns:
        columns[f"Empty\n{chosen.empty_miles.distance_unit}"] = shown("empty_miles", terms.distance)
        if table["units_unreached"].n_unique() > 1:
            columns["Units\nunreached"] = shown("units_unreached")
    if chosen.counts_changes:
        columns["Largest\nburden"] = shown("max_burden")
    else:
        columns["Most\nchanges"] = shown("max_burden")
        columns["Largest\nburden"] = shown("measured_largest", partial(terms.burden, chosen))
    return columns | {
        "Gini": shown("gini" if chosen.counts_changes else "measured_gini", "{:.2f}".format),
        "Price of\nfairness": shown("price_of_fairness", "{:.1%}".format),
        "Proven\ngap": shown("gap", percent_up),
        "Status": shown("status", str),
    }


def _notes(table: pl.DataFrame, chosen: Summary) -> list[str]:
    notes = []
    if table["imbalance"].n_unique() > 1:
        notes.append("The imbalance at the top is the recommended plan's.")
    if chosen.capped:
        notes.append("Every plan keeps the caps on changes.")
    if chosen.keeps_stock:
        notes.append("No plan makes a stock-out.")
    notes += terms.time_claims(chosen)
    if terms.is_held(chosen):
        notes.append(terms.imbalance_claim(chosen, plan="the recommended plan"))
    notes += terms.miles_claims(chosen, "the recommended plan")
    if not chosen.counts_changes:
        notes.append(f"Largest burden and Gini are in {terms.burden_unit(chosen)}.")
        notes += terms.burden_notes(chosen)
        notes.append("Most changes is the most that any one scheduler makes.")
    return notes
