"""A plan's figures in a planner's words, as plain text."""

import math
from textwrap import fill

from rich.cells import cell_len, set_cell_size

from fairsub_pyomo.figures import Figures
from fairsub_pyomo.summary import Summary

WIDTH = 80
_LABEL_WIDTH = 16
_ROWS_PER_COLUMN = 12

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
    weights += "".join(
        f", {name.replace('_', ' ')} {_number(most)}" for name, most in summary.limits.items()
    )
    rows = [_row("Objective", f"{summary.objective}{weights}"), *_proof(summary, label)]
    rows += _ranker(summary)
    return "\n\n".join([_HEADLINES[summary.status], describe_figures(summary), "\n".join(rows)])


def describe_figures(figures: Figures) -> str:
    kinds = f"{figures.internal:,} internal, {figures.collaborative:,} collaborative"
    rows = [
        describe_imbalance(figures),
        _row("Changes", f"{figures.changes:,}: {kinds}" if figures.changes else "none"),
    ]
    if len(figures.burdens) == 1:
        (name,) = figures.burdens
        return "\n".join([*rows, _row("Burden", f"one scheduler, {name!r}, owns every node")])
    largest = f"{figures.max_burden:,} (Gini coefficient {figures.gini:.2f}; 0 is an even split)"
    rows += [_row("Largest burden", largest), "", "Burden: changes per scheduler"]
    return "\n".join(rows + _burden_table(figures.burdens))


def describe_imbalance(figures: Figures) -> str:
    before, after = figures.imbalance_before, figures.imbalance
    saved = f" ({(before - after) / before:.1%} less)" if after < before else ""
    return _row("Imbalance", f"{before:,} before, {after:,} after{saved}")


def percent_up(gap: float) -> str:
    """Rounded up, so as never to overclaim."""
    return f"{math.ceil(gap * 1e4 - 1e-9) / 100:g}%"


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would otherwise obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _proof(summary: Summary, label: str) -> list[str]:
    if summary.imbalance == summary.imbalance_bound:
        claims = [f"No plan leaves less imbalance than {summary.imbalance:,}."]
    else:
        claims = [
            f"The least possible imbalance is between {summary.imbalance_bound:,} "
            f"and this plan's {summary.imbalance:,}."
        ]
    value = f"The {label} is {_number(summary.objective_value)}"
    if summary.gap == 0:
        claims.append(f"{value}, the least possible at this imbalance.")
    else:
        claims.append(
            f"{value}. No plan at this imbalance gets below {_number(summary.objective_bound)}: "
            f"a gap of {percent_up(summary.gap)}."
        )
    if summary.changes_bound == summary.changes:
        claims.append("No plan as fair has fewer changes.")
    elif summary.changes_bound is not None:
        claims.append(f"A plan as fair needs at least {_changes(summary.changes_bound)}.")
    if summary.cost_bound is not None:
        claims.append(f"A plan as fair costs at least {_number(summary.cost_bound)}.")
    if summary.ranks_proven is not None:
        ranks = f"{summary.ranks_proven} of {len(summary.burdens)}"
        claims.append(
            f"From the largest down, {ranks} burdens are proven to be the least possible."
        )
    if summary.max_burden_bound == round(max(summary.measured_burdens().values(), default=0), 9):
        claims.append("No plan as short has a lower largest burden.")
    elif summary.max_burden_bound is not None:
        least = _number(summary.max_burden_bound)
        claims.append(f"A plan as short has a largest burden of at least {least}.")
    rows = [_row("" if k else "Proven", claim) for k, claim in enumerate(claims)]
    if summary.fewest_changes is not None:
        extra = _changes(summary.changes - summary.fewest_changes)
        cost = f"costs {extra} over the shortest plan found, which has {summary.fewest_changes:,}."
        rows.append(_row("Levelling", cost))
    return rows


def _ranker(summary: Summary) -> list[str]:
    pruning = summary.pruning
    if pruning is None:
        return []
    removed = 1 - pruning.variables_kept / max(summary.variables_full, 1)
    text = f"The ranker removed {removed:.1%} of the variables. "
    if pruning.mode == "safe":
        text += (
            f"Pricing brought back {pruning.switches_restored:,} of the "
            f"{pruning.switches_pruned:,} pruned switches."
        )
    elif summary.status in ("optimal", "within_gap"):
        text += "The proof above covers them too."
    else:
        text += "That may have cost the gaps above; --pruning safe brings back what is needed."
    rows = [_row("Pruning", text)]
    if pruning.mean_score is not None:
        likely = f"History gives the changes a mean score of {pruning.mean_score:.2f} out of 1."
        rows.append(_row("Habits", likely))
    return rows


def _burden_table(burdens: dict[str, int]) -> list[str]:
    """Busiest first, and in several columns if there are many."""
    ranked = sorted(burdens.items(), key=lambda item: -item[1])
    names = [printable(name) for name, _ in ranked]
    name_width = max(map(cell_len, names))
    digits = len(f"{ranked[0][1]:,}")
    cells = [
        f"  {set_cell_size(name, name_width)}  {burden:>{digits},}"
        for name, (_, burden) in zip(names, ranked, strict=True)
    ]
    fitting = max(1, WIDTH // (cell_len(cells[0]) + 2))
    height = math.ceil(len(cells) / min(fitting, math.ceil(len(cells) / _ROWS_PER_COLUMN)))
    return ["  ".join(cells[row::height]) for row in range(height)]


def _row(label: str, text: str) -> str:
    first, rest = label.ljust(_LABEL_WIDTH), " " * _LABEL_WIDTH
    return fill(text, WIDTH, initial_indent=first, subsequent_indent=rest)


def _number(value: float) -> str:
    return f"{value:,.4f}".rstrip("0").rstrip(".")


def _changes(number: int) -> str:
    return f"{number:,} change{'' if number == 1 else 's'}"
