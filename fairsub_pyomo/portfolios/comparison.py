"""Checked plans side by side: which to keep, what fairness costs, and which to recommend."""

from collections.abc import Mapping, Sequence

import polars as pl

from fairsub_pyomo.checking.summary import Summary, measured_figures

MEASURED = ("measured_total", "measured_largest", "measured_gini")


def undominated(figures: Sequence[tuple[float, ...]]) -> list[int]:
    """For each entry, the first entry that nothing beats and that is at least as low throughout."""

    def covers(a: tuple[float, ...], b: tuple[float, ...]) -> bool:
        return all(x <= y for x, y in zip(a, b, strict=True))

    best = [k for k, b in enumerate(figures) if not any(a != b and covers(a, b) for a in figures)]
    return [next(k for k in best if covers(figures[k], own)) for own in figures]


def compare(summaries: Mapping[str, Summary], roles: Mapping[str, list[str]]) -> pl.DataFrame:
    """The rows of portfolio.csv, from the shortest plan to the longest."""
    names = sorted(summaries, key=lambda name: measured_figures(summaries[name]))
    pairs = [measured_figures(summaries[name])[:2] for name in names]
    (least, top), frontier = pairs[0], undominated(pairs)
    measured = all(summary.empty_miles for summary in summaries.values())
    table = pl.DataFrame(
        {
            "plan": name,
            "imbalance": summary.imbalance,
            "changes": summary.changes,
            "max_burden": summary.max_burden,
            "gini": round(summary.gini, 6),
            **({} if summary.cost is None else {"cost": summary.cost}),
            **(
                {}
                if summary.counts_changes
                else dict(zip(MEASURED, measured_figures(summary), strict=True))
            ),
            "price_of_fairness": round(total / least - 1, 6) if least else 0.0,
            "burden_cut": round(1 - largest / top, 6) if top else 0.0,
            "gap": summary.gap,
            "status": summary.status,
            "objective": summary.objective,
            "on_frontier": frontier[k] == k,
            "roles": " ".join(roles[name]),
            **(
                {"short": summary.stock.short, "fleet": summary.stock.fleet}
                if summary.stock
                else {}
            ),
            **(_mileage(summary) if measured else {}),
        }
        for k, (name, (total, largest)) in enumerate(zip(names, pairs, strict=True))
        for summary in [summaries[name]]
    )
    gain = pl.col("burden_cut") - pl.col("price_of_fairness")
    return table.with_columns(recommended=pl.int_range(pl.len()) == gain.round(6).arg_max())


def _mileage(summary: Summary) -> dict[str, float | None]:
    miles = summary.empty_miles
    assert miles is not None
    columns: dict[str, float | None] = {
        "empty_miles_before": miles.before.miles,
        "empty_miles": miles.after.miles,
        "units_unreached": miles.after.units_unreached,
    }
    if miles.price_per_mile is not None:
        columns["money_saved"] = miles.money_saved
    if miles.co2_per_mile is not None:
        columns["co2_saved"] = miles.co2_saved
    return columns


def reason(table: pl.DataFrame, shortest: str = "shortest") -> str:
    """Why the recommended plan is the one. `shortest` is the word for the least total."""
    first, chosen = table.row(0, named=True), table.filter("recommended").row(0, named=True)
    if table["on_frontier"].sum() == 1:
        return f"It is both the {shortest} plan found and the lightest on the busiest scheduler."
    if chosen == first:
        return (
            f"It is the {shortest} plan found. Every fairer one adds at least as much to the "
            "total, in percent, as it takes off the busiest scheduler."
        )
    return (
        f"Against the {shortest} plan, it takes {chosen['burden_cut']:.1%} off the busiest "
        f"scheduler and adds {chosen['price_of_fairness']:.1%} to the total. No other plan here "
        "has a wider margin between the two."
    )
