"""One scheduler's sheet: their changes, with a place to answer each."""

import polars as pl

from fairsub_pyomo.narrative.terms import counted
from fairsub_pyomo.rollout.headings import ACCEPT, HEADINGS, RESPONSES, WITHDRAWN
from fairsub_pyomo.rollout.sheets import Sheet

_ORDER = ("new", WITHDRAWN, "kept", "accepted")
_LOOKS = {
    "new": {"font_color": "#0B4F9E"},
    WITHDRAWN: {"font_color": "#8A1C1C", "bg_color": "#FBEAEA"},
    "accepted": {"font_color": "#475467", "bg_color": "#EEF2F6"},
}
_CHAINS = "Rows of one priority, here or on other sheets, only help together."
_HOW_TO_ANSWER = (
    "Response: accept keeps the change. refuse rules out this From and To on the whole lane.",
    "refuse-move keeps this one move as planned. Blank is still open. An x under Done accepts too.",
)


def sheet_rows(changes: pl.DataFrame, withdrawn: pl.DataFrame | None) -> pl.DataFrame:
    """The rows of all sheets, in order. In a re-plan, the new and the withdrawn come first."""
    blank = pl.lit(None, pl.String)
    rows = changes.with_columns(response=blank, done=blank).sort("priority", maintain_order=True)
    if "state" not in rows.columns:
        return rows
    if withdrawn is not None:
        gone = withdrawn.with_columns(
            pl.col("scheduler").fill_null("No scheduler"),
            state=pl.lit(WITHDRAWN),
            mends=_why_withdrawn(),
        )
        if not gone["departure"].count():
            gone = gone.drop("departure")
        rows = pl.concat([rows, gone], how="diagonal_relaxed")
    answered = pl.when(state="accepted").then(pl.lit(ACCEPT))
    order = pl.col("state").cast(pl.Enum(_ORDER))
    return rows.with_columns(response=answered).sort(order, maintain_order=True)


def list_changes(sheet: Sheet, rows: pl.DataFrame) -> None:
    """`rows` are one scheduler's, of `sheet_rows`."""
    headings = {name: title for name, title in HEADINGS.items() if name in rows.columns}
    if not rows.height:
        lines = ["No changes."]
    elif "state" in rows.columns:
        lines, headings["mends"] = _news(rows), "Why"
    else:
        lines = [f"Changes: {rows['count'].sum():,}. Work from the top. {_CHAINS}", *_HOW_TO_ANSWER]
    for line in lines:
        sheet.line(line)
    sheet.table(
        pl.DataFrame({title: rows[name] for name, title in headings.items()}),
        choices={HEADINGS["response"]: RESPONSES},
        looks=_LOOKS if "state" in rows.columns else None,
    )


def _news(rows: pl.DataFrame) -> list[str]:
    new, gone, kept, accepted = (rows.filter(state=state)["count"].sum() for state in _ORDER)
    news = f"New: {new:,}. Withdrawn: {gone:,}." if new or gone else "Nothing is new or withdrawn."
    lines = [
        f"{news} Still open: {kept:,}. Accepted: {accepted:,}."
        + " Do not make a withdrawn change. It needs no response." * bool(gone)
    ]
    if "imbalance_cost" in rows.columns and (refused := rows.drop_nulls("imbalance_cost")).height:
        # Refusals can share a cost, so there is no sum to give.
        imbalance, others = refused.select(pl.max("imbalance_cost", "replacements")).row(0)
        each = (
            "Each refusal cost the network up to" if refused.height > 1 else "That cost the network"
        )
        lines.append(
            f"Refused: {refused['count'].sum():,}. {each} {imbalance:,} in imbalance and "
            f"{counted(others, 'replacement')}. See the column Why."
        )
    return lines + [f"Priority 1 comes first. {_CHAINS}", *_HOW_TO_ANSWER] * bool(
        new or kept or accepted
    )


def _why_withdrawn() -> pl.Expr:
    cost = pl.format("cost in imbalance: {}, replacements: {}", "imbalance_cost", "replacements")
    return pl.concat_str("reason", cost, separator="; ", ignore_nulls=True)
