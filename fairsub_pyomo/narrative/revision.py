"""A re-plan in a planner's words: what it keeps, and what each scheduler must be told."""

import polars as pl

from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.narrative.terms import counted

COST_NOTE = (
    "A refusal's cost is the imbalance that its change would still remove if it alone were added "
    "to this plan. Its replacements are the new changes that do the same at either of its ends. "
    "Refusals can share both, so they do not add up to the totals."
)
_BREACHES_SHOWN = 3


def revision_sentences(summary: Summary) -> list[str]:
    """Empty unless the plan is a re-plan."""
    if (own := summary.replan) is None:
        return []
    said = [
        f"Round {own.round}: {own.accepted:,} accepted, {own.kept:,} kept and {own.new:,} new. "
        f"Withdrawn: {own.withdrawn:,}."
    ]
    causes = {"the refusals": own.refused, "the changes to the schedule": own.schedule_changed}
    if cause := " and ".join(name for name, holds in causes.items() if holds):
        before = own.imbalance_earlier
        course = (
            "is"
            if before is None
            else "stays at"
            if before == summary.imbalance
            else f"goes from {before:,} to"
        )
        said.append(
            f"After {cause}, the imbalance {course} {summary.imbalance:,}, with "
            f"{counted(own.new, 'new change')}. Merely dropping what cannot stay would leave "
            f"{own.imbalance_dropped:,}{', and might run out of stock' * summary.keeps_stock}."
        )
    if own.voided:
        said.append(f"The schedule or its rules void {counted(own.voided, 'accepted change')}.")
    if own.carried_out:
        made = counted(own.carried_out, "accepted change")
        said.append(f"The schedule already has {made}. Those moves stay, and are in no burden.")
    if own.mended:
        said.append(f"{breach_sentence(own.mended)} The rest of this plan mends that.")
    return said


def breach_sentence(breaches: list[str]) -> str:
    more = len(breaches) - _BREACHES_SHOWN
    listed = "; ".join(breaches[:_BREACHES_SHOWN] + [f"and {more:,} more"] * (more > 0))
    return f"On their own, the accepted changes break a rule: {listed}."


def scheduler_news(
    changes: pl.DataFrame, withdrawn: pl.DataFrame, lines: int
) -> dict[str, tuple[str, list[str]]]:
    """For each scheduler with news, its totals and a line for each of its first few changes."""
    parts = [
        changes.filter(state="new"),
        withdrawn.sort("imbalance_cost", descending=True, nulls_last=True, maintain_order=True),
    ]
    news = pl.concat(parts, how="diagonal_relaxed").with_columns(pl.col("scheduler").fill_null(""))
    found = {}
    for (name,), rows in news.sort("scheduler", maintain_order=True).group_by(
        "scheduler", maintain_order=True
    ):
        new, gone = rows.filter(state="new"), rows.drop_nulls("reason")
        shown = pl.concat([new[:lines], gone[:lines]])
        listed = [_line(row) for row in shown.to_dicts()]
        if lines and rows.height > shown.height:
            listed.append(f"and {counted(rows.height - shown.height, 'more row')}")
        found[str(name)] = f"{new['count'].sum():,} new, {gone['count'].sum():,} withdrawn", listed
    return found


def _line(row: dict) -> str:
    moves = f"{row['count']:,} of move" if row["count"] > 1 else "move"
    when = f" at {row['departure']}" if row["departure"] else ""
    change = (
        f"{moves} {row['move_id']}, {row['origin']} to {row['destination']}{when}, "
        f"{row['from_equipment']} to {row['to_equipment']}"
    )
    if row["reason"] is None:
        return f"New: {change}."
    line = (
        f"Withdrawn{', though accepted' * (row['was'] == 'accepted')}: {change}: {row['reason']}."
    )
    if row["imbalance_cost"] is None:
        return line
    return f"{line} Cost {row['imbalance_cost']:,}, {counted(row['replacements'], 'replacement')}."
