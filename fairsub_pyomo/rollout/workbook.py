"""A plan as a workbook: a summary, and each scheduler's changes and empty runs."""

from io import BytesIO

import polars as pl
from xlsxwriter import Workbook

from fairsub_pyomo.checking.figures import Figures
from fairsub_pyomo.checking.mileage import EmptyMilesSummary
from fairsub_pyomo.checking.remainder import remainder_of
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.narrative import terms
from fairsub_pyomo.narrative.mileage import mileage_sentences, saving_sentences
from fairsub_pyomo.narrative.remainder import why_imbalance_remains, why_without_bound
from fairsub_pyomo.narrative.stock import stock_sentences
from fairsub_pyomo.rollout.sheet_names import sheet_names
from fairsub_pyomo.rollout.sheets import Sheet
from fairsub_pyomo.tables.plans.changes import named

_PARTNERS_SHOWN = 5
_HEADINGS = {
    "priority": "Priority",
    "move_id": "Move",
    "departure": "Departure",
    "origin": "Origin",
    "destination": "Destination",
    "from_equipment": "From",
    "to_equipment": "To",
    "count": "Count",
    "cost": "Cost",
    "gain": "Gain",
    "mends": "Mends",
    "receiver": "Arrives with",
    "partners": "Chain with",
    "done": "Done",
}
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
)


def render_workbook(
    network: Network,
    figures: Figures,
    changes: pl.DataFrame,
    *,
    miles: EmptyMilesSummary | None = None,
    runs: pl.DataFrame | None = None,
    skipped_rows: int = 0,
    filtered_rows: int = 0,
) -> bytes:
    """The content of an .xlsx file. `changes` and `runs` have the columns of their CSV files."""
    driving = {} if runs is None else runs.partition_by("scheduler", as_dict=True)
    drivers = [name for name in figures.burdens if (name,) in driving]
    first, *names = sheet_names(["Summary", *figures.burdens, *(f"Runs {n}" for n in drivers)])
    names, run_names = names[: len(figures.burdens)], names[len(figures.burdens) :]
    rows = _with_partners(network, changes).sort("priority", maintain_order=True)
    lists = rows.partition_by("scheduler", as_dict=True)
    work = {name: lists.get((name,), rows.clear()) for name in figures.burdens}
    headings = {name: title for name, title in _HEADINGS.items() if name in rows.columns}
    left_out = terms.rows_left_out(skipped_rows, filtered_rows)
    with Workbook(content := BytesIO(), {"in_memory": True}) as book:
        front = Sheet(book, first, "Equipment changes")
        _summarise(front, network, figures, work, names, left_out, _mileage(figures, miles, runs))
        for name, (scheduler, own) in zip(names, work.items(), strict=True):
            sheet = Sheet(book, name, scheduler)
            sheet.line(
                f"Changes: {figures.burdens[scheduler]:,}. Work from the top. "
                "Rows of one priority, here or on other sheets, only help together."
                if own.height
                else "No changes."
            )
            sheet.table(own.select(list(headings)).rename(headings))
        for name, scheduler in zip(run_names, drivers, strict=True):
            _list_runs(Sheet(book, name, f"{scheduler}: empty runs"), driving[scheduler,])
    return content.getvalue()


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


def _summarise(
    sheet: Sheet,
    network: Network,
    figures: Figures,
    work: dict[str, pl.DataFrame],
    names: list[str],
    left_out: str,
    mileage: list[str],
) -> None:
    sheet.fact("Imbalance before", figures.imbalance_before)
    sheet.fact("Imbalance after", figures.imbalance)
    sheet.fact("Changes", figures.changes)
    guide, measured = list(_GUIDE), {}
    if network.fleet.composites:
        guide[0] = _IN_UNITS
    if figures.cost is not None and figures.costs is not None:
        sheet.fact("Total cost", figures.cost)
        measured["Cost"] = list(figures.costs.values())
    if isinstance(figures, Summary) and not figures.counts_changes:
        measured["Burden"] = list(figures.measured_burdens().values())
        guide.append(f"Burden is in {terms.burden_unit(figures)}.")
        guide += terms.burden_notes(figures)
    elif measured or network.fleet.weight is not None:
        guide.append("Burden here is a scheduler's number of changes.")
    sheet.fact("Largest burden", max(measured.get("Burden", [figures.max_burden])))
    sheet.section("Empty runs", mileage)
    sheet.section("Stock", stock_sentences(figures.stock))
    sheet.section("Rows left out", [left_out] if left_out else [])
    sheet.section(f"Why an imbalance of {figures.imbalance:,} remains", _causes(network, figures))
    sheet.section("How to read the sheets", guide)
    table = {"Scheduler": list(work), "Changes": list(figures.burdens.values())} | {
        kind.capitalize(): [own.filter(kind=kind)["count"].sum() for own in work.values()]
        for kind in ("internal", "collaborative")
    }
    sheet.table(pl.DataFrame(table | measured | {"Sheet": names}), first_width=20, freeze=False)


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
    return (
        changes.join(partners, on=["priority", "scheduler"], how="left", maintain_order="left")
        .with_columns(receiver=pl.when(kind="collaborative").then(receiver), done=pl.lit(""))
        .fill_null("")
    )
