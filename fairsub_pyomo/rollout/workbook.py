"""A plan as workbooks: a summary, and each scheduler's changes and empty runs."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from io import BytesIO
from typing import Any

import polars as pl

from fairsub_pyomo.checking.figures import Figures
from fairsub_pyomo.checking.mileage import EmptyMilesSummary
from fairsub_pyomo.checking.remainder import remainder_of
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.narrative import terms
from fairsub_pyomo.narrative.mileage import mileage_sentences, saving_sentences
from fairsub_pyomo.narrative.remainder import why_imbalance_remains, why_without_bound
from fairsub_pyomo.narrative.revision import COST_NOTE, revision_sentences
from fairsub_pyomo.narrative.stock import stock_sentences
from fairsub_pyomo.rollout.change_sheet import list_changes, sheet_rows
from fairsub_pyomo.rollout.headings import WITHDRAWN
from fairsub_pyomo.rollout.sheet_names import file_names, sheet_names
from fairsub_pyomo.rollout.sheets import Book, Sheet
from fairsub_pyomo.tables.plans.changes import named

_PARTNERS_SHOWN = 5
_IN_UNITS = (
    "Imbalance is the surplus plus the shortage at all nodes. Composites count as their units."
)
_RUN_SHEETS = "The Runs sheets, at the end, list the empty runs that leave each scheduler's nodes."
_BY_IMBALANCE = (
    "Priority and Gain count imbalance, so a change with no gain can still shorten runs."
)
_GUIDE = (
    "Imbalance is the surplus plus the shortage of equipment, over all nodes and types.",
    "Each scheduler's sheet lists the moves that leave their nodes and need another type.",
    "Priority 1 comes first, across all sheets. Rows of one priority are a chain: do all or none.",
    "Gain is the imbalance that the whole chain removes once all earlier priorities are done.",
    "Arrives with names the destination's scheduler, if that is someone else (collaborative).",
    "Chain with names the other schedulers who have a change in the same chain.",
    "Answer under Response and send the file back. You may sort, filter and add columns or sheets.",
)
_REPLAN_GUIDE = (
    "State is new, withdrawn, kept (as in the last plan, and still open) or accepted.",
    COST_NOTE,
)


@dataclass(frozen=True, eq=False)
class Handout:
    """What a plan's workbooks show. The frames have the columns of their CSV files."""

    network: Network
    figures: Figures
    changes: pl.DataFrame
    _: KW_ONLY
    withdrawn: pl.DataFrame | None = None
    miles: EmptyMilesSummary | None = None
    runs: pl.DataFrame | None = None
    skipped_rows: int = 0
    filtered_rows: int = 0

    def for_all(self) -> bytes:
        """The content of an .xlsx file with a summary, and every scheduler's sheets."""
        work, driving = self._work, self._driving
        first, *names = sheet_names(["Summary", *work, *(f"Runs {name}" for name in driving)])
        names, run_names = names[: len(work)], names[len(work) :]
        with Book(content := BytesIO()) as book:
            self._summarise(Sheet(book, first, "Equipment changes"), names)
            for name, (scheduler, own) in zip(names, work.items(), strict=True):
                list_changes(Sheet(book, name, scheduler), own)
            for name, (scheduler, runs) in zip(run_names, driving.items(), strict=True):
                _list_runs(Sheet(book, name, f"{scheduler}: empty runs"), runs)
        return content.getvalue()

    def for_each(self) -> dict[str, Callable[[], bytes]]:
        """By file name, what makes each scheduler's own workbook."""
        names = zip(file_names(self._work, ".xlsx"), self._work, strict=True)
        return {name: partial(self._for_one, scheduler) for name, scheduler in names}

    def _for_one(self, scheduler: str) -> bytes:
        guide, runs, name = sheet_names(["Guide", "Runs", scheduler])
        with Book(content := BytesIO()) as book:
            list_changes(Sheet(book, name, scheduler), self._work[scheduler])
            if scheduler in self._driving:
                _list_runs(Sheet(book, runs, f"{scheduler}: empty runs"), self._driving[scheduler])
            sheet = Sheet(book, guide, "Equipment changes")
            before, after = self.figures.imbalance_before, self.figures.imbalance
            changes = terms.counted(self.figures.changes, "change")
            sheet.line(
                f"The whole plan has {changes}. Imbalance: {before:,} before, {after:,} after."
            )
            sheet.section("How to read the sheets", self._guide)
        return content.getvalue()

    @cached_property
    def _work(self) -> dict[str, pl.DataFrame]:
        """A scheduler who has left the network is still told what is withdrawn."""
        rows = sheet_rows(_with_partners(self.network, self.changes), self.withdrawn)
        lists = rows.partition_by("scheduler", as_dict=True)
        empty = dict.fromkeys(self.figures.burdens, rows.clear())
        return empty | {str(name): own for (name,), own in lists.items()}

    @cached_property
    def _driving(self) -> dict[str, pl.DataFrame]:
        runs = {} if self.runs is None else self.runs.partition_by("scheduler", as_dict=True)
        return {name: runs[name,] for name in self.figures.burdens if (name,) in runs}

    @property
    def _guide(self) -> list[str]:
        first = _IN_UNITS if self.network.fleet.composites else _GUIDE[0]
        return [first, *_GUIDE[1:], *(() if self.withdrawn is None else _REPLAN_GUIDE)]

    def _summarise(self, sheet: Sheet, names: list[str]) -> None:
        network, figures = self.network, self.figures
        sheet.fact("Imbalance before", figures.imbalance_before)
        sheet.fact("Imbalance after", figures.imbalance)
        sheet.fact("Changes", figures.changes)
        guide = self._guide
        measured: dict[str, Mapping[str, float]] = {}
        if figures.cost is not None and figures.costs is not None:
            sheet.fact("Total cost", figures.cost)
            measured["Cost"] = figures.costs
        if isinstance(figures, Summary) and not figures.counts_changes:
            measured |= {"Carried": figures.carried} if figures.carried else {}
            measured["Burden"] = figures.measured_burdens()
            guide += [f"Burden is in {terms.burden_unit(figures)}.", *terms.burden_notes(figures)]
        elif measured or network.fleet.weight is not None:
            guide.append("Burden here is a scheduler's number of changes.")
        sheet.fact("Largest burden", max(measured.get("Burden", figures.burdens).values()))
        left_out = terms.rows_left_out(self.skipped_rows, self.filtered_rows)
        if isinstance(figures, Summary):
            sheet.section("Since the last plan", revision_sentences(figures))
        sheet.section("Empty runs", _mileage(figures, self.miles, self.runs))
        sheet.section("Stock", stock_sentences(figures.stock))
        sheet.section("Rows left out", [left_out] if left_out else [])
        remains = f"Why an imbalance of {figures.imbalance:,} remains"
        sheet.section(remains, _causes(network, figures))
        sheet.section("How to read the sheets", guide)
        work, parts = self._work, [("kind", "internal"), ("kind", "collaborative")]
        parts += [("state", "new"), ("state", WITHDRAWN)] * (self.withdrawn is not None)
        table: dict[str, list[Any]] = {"Scheduler": list(work)}
        table["Changes"] = [figures.burdens.get(name, 0) for name in work]
        for column, value in parts:
            counts = (own.filter(pl.col(column) == value)["count"] for own in work.values())
            table[value.capitalize()] = [each.sum() for each in counts]
        table |= {title: [each.get(name) for name in work] for title, each in measured.items()}
        sheet.table(pl.DataFrame(table | {"Sheet": names}), first_width=20, freeze=False)


def _list_runs(sheet: Sheet, runs: pl.DataFrame) -> None:
    unit = runs.columns[-1]
    table = runs.sort("origin", "unit", "destination").select(
        *(pl.col(name).alias(name.capitalize()) for name in ("origin", "destination", "unit")),
        pl.col("count").alias("Count"),
        pl.col(unit).alias(f"{unit.capitalize()} each"),
        (pl.col("count") * pl.col(unit)).alias(f"{unit.capitalize()} in all"),
        Done=pl.lit(""),
    )
    total = terms.distance(float((runs["count"] * runs[unit]).sum()))
    sheet.line(f"Units to send empty: {runs['count'].sum():,}, over {total} {unit} in all.")
    sheet.line("These runs restore the balance once every scheduler's changes are made.")
    sheet.table(table)


def _mileage(
    figures: Figures, miles: EmptyMilesSummary | None, runs: pl.DataFrame | None
) -> list[str]:
    if isinstance(figures, Summary):
        sentences = mileage_sentences(figures) + terms.miles_claims(figures)
        sentences += [_BY_IMBALANCE] * figures.seeks_miles
    else:
        sentences = saving_sentences(miles) if miles else []
    return sentences + [_RUN_SHEETS] * (runs is not None and runs.height > 0)


def _causes(network: Network, figures: Figures) -> list[str]:
    if isinstance(figures, Summary):
        return why_imbalance_remains(figures)
    return why_without_bound(remainder_of(network, figures.imbalance))


def _with_partners(network: Network, changes: pl.DataFrame) -> pl.DataFrame:
    owners = named(network.scheduler_names, network.node_scheduler)
    receiver = pl.col("destination").replace_strict(
        network.node_names, owners, return_dtype=pl.String
    )
    parts = changes.select("priority", "scheduler").unique()
    other, more = pl.col("scheduler_right"), pl.len().cast(pl.Int64) - _PARTNERS_SHOWN
    partners = (
        parts.join(parts, on="priority")
        .filter(pl.col("scheduler") != other)
        .group_by("priority", "scheduler")
        .agg(
            partners=other.sort().head(_PARTNERS_SHOWN).str.join(", ")
            + pl.when(more > 0).then(pl.format(" and {} more", more)).otherwise(pl.lit(""))
        )
    )
    rows = changes.join(partners, on=["priority", "scheduler"], how="left", maintain_order="left")
    return rows.with_columns(receiver=pl.when(kind="collaborative").then(receiver))
