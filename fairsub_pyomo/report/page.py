"""The page as one string, with its style, scripts and data inside it."""

import json
from collections.abc import Mapping
from importlib.resources import files

import polars as pl

from fairsub_pyomo.checking.summary import PROVEN
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.narrative.revision import COST_NOTE
from fairsub_pyomo.narrative.terms import rows_left_out
from fairsub_pyomo.report.content import page_content
from fairsub_pyomo.report.places import Places
from fairsub_pyomo.report.shown import ShownPlan

SCRIPTS = (
    *("data", "text", "charts", "table", "mileage"),
    *("choice", "overview", "burden", "sweeps", "partial", "imbalance", "coordination"),
    *("answers", "revision", "work", "levels", "stock", "layers", "map", "main"),
)
"""Joined in this order into one module. Each uses only those before it."""
_STOPPED = ("time_limit", "interrupted")


def render_page(
    network: Network,
    plans: Mapping[str, ShownPlan],
    table: pl.DataFrame | None = None,
    recommended: str | None = None,
    reason: str = "",
    stop: str | None = None,
    places: Places | None = None,
) -> str:
    """The text of report.html. Without the rows of portfolio.csv, it compares no plans."""
    # Only a run that writes a page pays for these imports.
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    places = places or Places()
    content = page_content(network, plans, table, recommended, places)
    # With no "<" in it, no name can end the element that holds the data.
    data = json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    summaries = [shown.summary for shown in plans.values()]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.from_string(_asset("page.html")).render(
        moves=int(network.count.sum()),
        nodes=len(network.node_names),
        types=len(network.equipment_names),
        schedulers=len(network.scheduler_names),
        plans=len(plans),
        measures=content["measures"],
        composites=content["composites"],
        wide=content["measures"]["costs"] or content["imbalanceDiffers"],
        map=content["map"],
        map_fault=places.fault,
        runs=content["runs"] is not None,
        curve=any(plan["curve"] for plan in content["plans"]),
        miles=content["distanceUnit"],
        timed=content["stock"] is not None,
        replan=content["replan"],
        cost_note=COST_NOTE,
        portfolio=table is not None,
        recommended=recommended,
        reason=reason,
        omegas=len(content["omega"]["weight"]) > 1,
        cut_short=bool(stop) or any(summary.status in _STOPPED for summary in summaries),
        proven=all(summary.status in PROVEN for summary in summaries),
        left_out=rows_left_out(summaries[0].skipped_rows, summaries[0].filtered_rows),
        data=data,
        style=_asset("page.css"),
        library=get_plotlyjs(),
        script="\n".join(_asset(f"{name}.js") for name in SCRIPTS),
    )


def _asset(name: str) -> str:
    return (files("fairsub_pyomo.report") / "assets" / name).read_text(encoding="utf-8")
