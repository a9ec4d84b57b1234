"""Empty miles and empty runs. A run that several plans have in common is stored once."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.narrative.mileage import curve_sentences, mileage_sentences, tolerance_text
from fairsub_pyomo.report.shown import ShownPlan
from fairsub_pyomo.report.work_lists import coded

_RUN = ("unit", "origin", "destination", "distance")


def plan_mileage(summary: Summary) -> dict[str, Any]:
    """A plan's figures, which are None if they are not known, and its curve."""
    miles = summary.empty_miles
    return {
        "mileage": mileage_sentences(summary),
        "miles": miles
        and {
            "before": miles.before.miles,
            "after": miles.after.miles,
            "comparable": miles.comparable,
            "unreached": miles.after.units_unreached,
            "money": miles.money_saved,
            "co2": miles.co2_saved,
        },
        "curveAdvice": (advice := curve_sentences(summary)),
        "curve": [
            vars(point) | {"tolerance": tolerance_text(point.tolerance)}
            for point in (summary.miles_curve if advice else [])
        ],
    }


def run_lists(
    network: Network, plans: Sequence[ShownPlan]
) -> tuple[dict[str, Any] | None, list[dict[str, list[int]] | None]]:
    """The table of runs, with those `before` any plan, and each plan's rows of it with counts."""
    known = [_with_distance(shown.runs) for shown in plans if shown.runs is not None]
    if not known:
        return None, [None] * len(plans)
    sides = [known[0].filter(when="before"), *(runs.filter(when="after") for runs in known)]
    table = pl.concat(sides).select(_RUN).unique(maintain_order=True).with_row_index("run")
    lists = (
        side.join(table, on=_RUN, maintain_order="left")
        .select("run", "count")
        .to_dict(as_series=False)
        for side in sides
    )
    columns = table.select(
        "distance",
        unit=coded("unit", network.unit_names),
        origin=coded("origin", network.node_names),
        destination=coded("destination", network.node_names),
    )
    shared = {**columns.to_dict(as_series=False), "before": next(lists)}
    return shared, [None if shown.runs is None else next(lists) for shown in plans]


def _with_distance(runs: pl.DataFrame) -> pl.DataFrame:
    """The last column is named for the unit of distance."""
    return runs.rename({runs.columns[-1]: "distance"})
