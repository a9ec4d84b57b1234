"""A plan or a portfolio as HTML tables. All text enters through `escape`."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

import polars as pl

from fairsub_pyomo.checking.summary import Summary, measured_figures
from fairsub_pyomo.narrative import terms
from fairsub_pyomo.narrative.mileage import mileage_sentences
from fairsub_pyomo.narrative.revision import revision_sentences
from fairsub_pyomo.narrative.stock import stock_sentences
from fairsub_pyomo.report.wording import gap_text, measures, proof, verdict

MOST_ROWS = 10
_LISTED = (
    *("priority", "move_id", "origin", "destination", "scheduler"),
    *("from_equipment", "to_equipment", "count", "cost", "state"),
)


def plan_html(summary: Summary, changes: pl.DataFrame) -> str:
    """The main figures, what is proven, the busiest schedulers and the first changes."""
    _, largest, gini = measured_figures(summary)
    main = {
        "Imbalance before": f"{summary.imbalance_before:,}",
        "Imbalance after": f"{summary.imbalance:,}",
        "Changes": f"{summary.changes:,}",
        **({} if summary.cost is None else {"Cost": terms.amount(summary.cost)}),
        "Largest burden": terms.burden(summary, largest),
        "Gini": f"{gini:.2f}",
        "Proven gap": gap_text(summary),
    }
    burdens = sorted(summary.measured_burdens().items(), key=lambda each: -each[1])
    busiest = {
        "Scheduler": [name for name, _ in burdens[:MOST_ROWS]],
        str(measures(summary)["burden"]): [
            terms.burden(summary, each) for _, each in burdens[:MOST_ROWS]
        ],
    }
    first = changes.sort("priority", maintain_order=True).head(MOST_ROWS)
    listed = {name: first[name].to_list() for name in _LISTED if name in first.columns}
    return _block(
        f"<p><strong>{escape(verdict(summary))}.</strong></p>",
        _table({title: [value] for title, value in main.items()}),
        _paragraph([*proof(summary), *terms.burden_notes(summary)]),
        _paragraph(_consequences(summary)),
        _table(busiest, _caption("Burdens", "busiest", len(burdens), "summary.burdens")),
        _table(listed, _caption("Changes", "first", changes.height, "changes")),
    )


def portfolio_html(
    columns: Mapping[str, Sequence[str]], chosen: Summary, notes: Sequence[str]
) -> str:
    """`columns` compare the plans, and `chosen` is the recommended one."""
    fall = f"Imbalance: {chosen.imbalance_before:,} before, {chosen.imbalance:,} after."
    return _block(
        f"<p><strong>{fall}</strong></p>",
        _table(columns),
        _paragraph(notes),
        _paragraph(_consequences(chosen)),
    )


def _consequences(summary: Summary) -> list[str]:
    stock = stock_sentences(summary.stock)
    return [*revision_sentences(summary), *stock, *mileage_sentences(summary)]


def _caption(title: str, which: str, rows: int, whole: str) -> str:
    cut = f": the {which} {MOST_ROWS} of {rows:,} rows in .{whole}"
    return title + cut * (rows > MOST_ROWS)


def _block(*parts: str) -> str:
    """The classes keep a notebook from reading a name between dollar signs as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _paragraph(sentences: Sequence[str]) -> str:
    return f"<p>{escape(' '.join(sentences))}</p>" if sentences else ""


def _table(columns: Mapping[str, Sequence[object]], caption: str = "") -> str:
    def row(tag: str, cells: Iterable[object]) -> str:
        texts = ("" if cell is None else escape(str(cell)) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    body = "".join(row("td", cells) for cells in zip(*columns.values(), strict=True))
    if not body:
        return ""
    title = f"<p><strong>{escape(caption)}</strong></p>" if caption else ""
    return f"{title}<table><thead>{row('th', columns)}</thead><tbody>{body}</tbody></table>"
