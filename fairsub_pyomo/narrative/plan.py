"""A plan's figures in a planner's words, as plain text."""

import math
from collections.abc import Mapping
from textwrap import fill

import numpy as np
import polars as pl
from rich.cells import cell_len, set_cell_size

from fairsub_pyomo.checking.figures import Figures
from fairsub_pyomo.checking.scoring import gini
from fairsub_pyomo.checking.summary import PROVEN, Summary
from fairsub_pyomo.narrative import terms
from fairsub_pyomo.narrative.remainder import why_imbalance_remains
from fairsub_pyomo.narrative.revision import COST_NOTE, revision_sentences, scheduler_news
from fairsub_pyomo.narrative.stock import stock_sentences
from fairsub_pyomo.narrative.terms import percent_up as percent_up

WIDTH = 80
_LABEL_WIDTH = 16
_ROWS_PER_COLUMN = 12
_IDLE_LISTED = 5
_NEWS_LINES = 20

_HEADLINES = {
    "optimal": "The plan is proven optimal.",
    "within_gap": "The plan is proven near to optimal, within the gap asked for.",
    "feasible": "The plan is valid, but is not proven to be within the gap asked for.",
    "time_limit": "The time limit was reached. The plan is valid, and the best found by then.",
    "interrupted": "The run was interrupted. The plan is valid, and the best found by then.",
}


def describe_summary(summary: Summary, label: str) -> str:
    """The whole account of a solve. `label` is the objective in plain words."""
    weights = "".join(f", {name} {value}" for name, value in summary.parameters.items())
    if not summary.counts_changes:
        weights += f", burden in {terms.burden_unit(summary)}"
    weights += "".join(f", {limit}" for limit in _stated(summary))
    if sources := terms.other_caps(summary):
        weights += f", caps from {sources}"
    if summary.seeks_miles:
        weights += f", target {summary.target}"
    rows = [_row("Objective", f"{summary.objective}{weights}"), *_proof(summary, label)]
    rows += _ranker(summary)
    revised = map(printable, revision_sentences(summary))
    rows += [_row("" if k else "Re-plan", sentence) for k, sentence in enumerate(revised)]
    return "\n\n".join([_HEADLINES[summary.status], describe_figures(summary), "\n".join(rows)])


def describe_news(changes: pl.DataFrame, withdrawn: pl.DataFrame) -> str:
    """What each scheduler must be told of a re-plan. The files have the lines left out."""
    told = pl.concat([changes.filter(state="new")["scheduler"], withdrawn["scheduler"]]).n_unique()
    if not told:
        return "No scheduler has anything new or withdrawn."
    each, rows = _NEWS_LINES // told, ["To tell the schedulers"]
    for name, (totals, lines) in scheduler_news(changes, withdrawn, each).items():
        rows.append(f"  {printable(name)}: {totals}")
        rows += [
            fill(
                printable(line),
                WIDTH,
                initial_indent=" " * 4,
                subsequent_indent=" " * 6,
                break_on_hyphens=False,
            )
            for line in lines
        ]
    if each and withdrawn["imbalance_cost"].is_not_null().any():
        rows.append(fill(COST_NOTE, WIDTH))
    return "\n".join(rows)


def _stated(summary: Summary) -> list[str]:
    """The limits that a plan was held to, under the names of their flags where they have one."""
    return [
        f"{terms.limit_name(summary, name)} at most {terms.number(most)}"
        if name in ("largest", "total")
        else f"{name.replace('_', ' ')} {terms.number(most)}"
        for name, most in summary.limits.items()
    ]


def describe_figures(figures: Figures) -> str:
    kinds = f"{figures.internal:,} internal, {figures.collaborative:,} collaborative"
    rows = [
        describe_imbalance(figures),
        _row("Changes", f"{figures.changes:,}: {kinds}" if figures.changes else "none"),
    ]
    if figures.cost is not None:
        rows.append(_row("Total cost", terms.amount(figures.cost)))
    rows += describe_stock(figures)
    if len(figures.burdens) == 1:
        (name,) = figures.burdens
        return "\n".join([*rows, _row("Burden", f"one scheduler, {name!r}, owns every node")])
    if isinstance(figures, Summary) and not figures.counts_changes:
        return "\n".join(rows + _measured_burdens(figures))
    rows += [_largest(f"{figures.max_burden:,}", figures.gini), "", "Burden: changes per scheduler"]
    columns = [[f"{burden:,}" for burden in figures.burdens.values()]]
    if figures.costs is not None:
        rows[-1] += ", then their cost"
        columns.append([terms.amount(cost) for cost in figures.costs.values()])
    return "\n".join(rows + _burden_table(figures, figures.burdens, columns))


def _measured_burdens(summary: Summary) -> list[str]:
    burdens, unit = summary.measured_burdens(), terms.burden_unit(summary)
    largest = f"{terms.burden(summary, max(burdens.values()))} in {unit}"
    title = f"Burden: {unit} per scheduler, then their number of changes"
    columns = [[terms.burden(summary, burden) for burden in burdens.values()]]
    columns.append([f"{changes:,}" for changes in summary.burdens.values()])
    if (summary.weights or summary.carried) and summary.costs is not None:
        title += " and cost"
        columns.append([terms.amount(cost) for cost in summary.costs.values()])
    if summary.carried:
        title = fill(f"{title}, then what they carry", WIDTH)
        shown = terms.amount if summary.burden_in == "cost" else terms.number
        columns.append([shown(summary.carried[name]) for name in burdens])
    rows = [_largest(largest, gini(np.array(list(burdens.values())))), "", title]
    rows += _burden_table(summary, burdens, columns)
    return rows + [fill(note, WIDTH) for note in terms.burden_notes(summary)]


def _largest(burden: str, coefficient: float) -> str:
    spread = f"Gini coefficient {coefficient:.2f}; 0 is an even split"
    return _row("Largest burden", f"{burden} ({spread})")


def describe_imbalance(figures: Figures) -> str:
    """For a summary, also why it remains and which rows are not in it."""
    before, after = figures.imbalance_before, figures.imbalance
    saved = f" ({(before - after) / before:.1%} less)" if after < before else ""
    rows = [_row("Imbalance", f"{before:,} before, {after:,} after{saved}")]
    if isinstance(figures, Summary):
        causes = map(printable, why_imbalance_remains(figures))
        rows += [_row("" if k else "Why it remains", cause) for k, cause in enumerate(causes)]
        if left_out := terms.rows_left_out(figures.skipped_rows, figures.filtered_rows):
            rows.append(_row("Left out", left_out))
    return "\n".join(rows)


def describe_stock(figures: Figures, plan: str = "the plan") -> list[str]:
    sentences = map(printable, stock_sentences(figures.stock, plan))
    return [_row("" if k else "Stock", sentence) for k, sentence in enumerate(sentences)]


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would otherwise obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _proof(summary: Summary, label: str) -> list[str]:
    claims, rivals = [terms.imbalance_claim(summary)], terms.rivals(summary)
    claims += terms.miles_claims(summary) + terms.new_changes_claims(summary)
    value = f"The {label} is {terms.number(summary.objective_value)}"
    if summary.gap == 0:
        claims.append(f"{value}, the least possible {rivals}.")
    else:
        claims.append(
            f"{value}. No plan {rivals} gets below {terms.number(summary.objective_bound)}: "
            f"a gap of {percent_up(summary.gap)}."
        )
    claims += _tie_breaks(summary) + terms.time_claims(summary)
    return [_row("" if k else "Proven", c) for k, c in enumerate(claims)] + _levelling(summary)


def _tie_breaks(summary: Summary) -> list[str]:
    claims = [] if summary.ranks_proven is None else [terms.ranks_claim(summary)]
    no, a = ("No such plan", "Such a plan") if terms.is_held(summary) else ("No plan", "A plan")
    short, good = terms.short(summary), terms.as_good(summary)
    if (least := summary.max_burden_bound) is not None:
        if math.isclose(least, max(summary.measured_burdens().values(), default=0), abs_tol=1e-9):
            claims.append(f"{no} as {short} has a lower largest burden.")
        else:
            claims.append(f"{a} as {short} has a largest burden of at least {terms.number(least)}.")
    if (least := summary.cost_bound) is not None:
        if math.isclose(least, summary.cost or 0, abs_tol=1e-9):
            claims.append(f"{no} as fair costs less.")
        else:
            claims.append(f"{a} as fair costs at least {terms.number(least)}.")
    if summary.changes_bound == summary.changes:
        claims.append(f"{no} {good} has fewer changes.")
    elif summary.changes_bound is not None:
        claims.append(f"{a} {good} needs at least {_changes(summary.changes_bound)}.")
    return claims


def _levelling(summary: Summary) -> list[str]:
    fewest = summary.fewest_changes
    if fewest is None:
        return []
    extra = _changes(summary.changes - fewest)
    if summary.burden_in == "changes":
        text = f"costs {extra} over the shortest plan found, which has {fewest:,}."
    elif summary.changes > fewest:
        text = f"adds {extra} to the cheapest plan found, which has {fewest:,}."
    else:
        text = "adds no changes to the cheapest plan found."
    return [_row("Levelling", text)]


def _ranker(summary: Summary) -> list[str]:
    pruning = summary.pruning
    if pruning is None:
        return []
    removed = 1 - pruning.variables_kept / max(summary.variables_full, 1)
    text = f"The ranker removed {removed:.1%} of the variables. "
    if pruning.mode == "safe":
        text = (
            f"The ranker set aside {removed:.1%} of the variables, but the search could still use "
            f"them. Of {pruning.switches_pruned:,} such switches, it took back "
            f"{pruning.switches_restored:,}."
        )
    elif summary.status in PROVEN:
        text += "The proof above covers them too."
    else:
        text += "That may have cost the gaps above; --pruning safe brings back what is needed."
    answers_alone = pruning.expected_refused is not None and pruning.mean_score is None
    rows = [] if answers_alone else [_row("Pruning", text)]
    if pruning.mean_score is not None:
        likely = f"History gives the changes a mean score of {pruning.mean_score:.2f} out of 1."
        rows.append(_row("Habits", likely))
    if (refused := pruning.expected_refused) is not None:
        changes = "open changes" if summary.replan else "changes"
        rows.append(
            _row(
                "Answers",
                f"Past answers suggest that {refused:.0%} of the {changes} will be refused.",
            )
        )
    return rows


def _burden_table(
    figures: Figures, burdens: Mapping[str, float], columns: list[list[str]]
) -> list[str]:
    """Busiest first. `columns` has the figures to show. Many with no changes are only counted."""
    cells = dict(zip(burdens, zip(*columns, strict=True), strict=True))
    ranked = sorted(burdens, key=lambda name: -burdens[name])
    busy = [name for name in ranked if figures.burdens[name] or burdens[name]]
    idle = len(ranked) - len(busy)
    if idle <= _IDLE_LISTED:
        return _side_by_side([(printable(name), *cells[name]) for name in ranked])
    if not busy:
        return [f"  All {idle:,} schedulers have no changes."]
    listed = _side_by_side([(printable(name), *cells[name]) for name in busy])
    return [*listed, f"  The other {idle:,} schedulers have no changes."]


def _side_by_side(lines: list[tuple[str, ...]]) -> list[str]:
    """Each line is a name and its figures. Many lines are set in several columns."""
    name_width, *widths = (max(map(cell_len, each)) for each in zip(*lines, strict=True))
    cells = [
        "  ".join(["", set_cell_size(name, name_width), *map(str.rjust, figures, widths)])
        for name, *figures in lines
    ]
    fitting = max(1, WIDTH // (cell_len(cells[0]) + 2))
    height = math.ceil(len(cells) / min(fitting, math.ceil(len(cells) / _ROWS_PER_COLUMN)))
    return ["  ".join(cells[row::height]) for row in range(height)]


def _row(label: str, text: str) -> str:
    first, rest = label.ljust(_LABEL_WIDTH), " " * _LABEL_WIDTH
    return fill(text, WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)


def _changes(number: int) -> str:
    return terms.counted(number, "change")
