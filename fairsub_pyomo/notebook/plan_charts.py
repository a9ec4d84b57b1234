"""The charts of one plan: who does the work, and what it mends."""

import numpy as np
from plotly.graph_objects import Figure

from fairsub_pyomo.checking.summary import measured_figures
from fairsub_pyomo.core.balance import net_flows
from fairsub_pyomo.narrative.mileage import tolerance_text
from fairsub_pyomo.notebook import style
from fairsub_pyomo.notebook.style import CHOSEN, GREEN, OTHER, WARM
from fairsub_pyomo.notebook.view import View
from fairsub_pyomo.options import check_choice
from fairsub_pyomo.report.wording import measures
from fairsub_pyomo.rollout.partial import partial_imbalance

MOST_SCHEDULERS = 40
MOST_BARS = 15


def burdens(view: View) -> Figure:
    summary, everyone = view.shown.summary, view.network.scheduler_names
    words, borne = measures(summary), summary.measured_burdens()
    names = [everyone[k] for k in style.ranked([borne[s] for s in everyone], MOST_SCHEDULERS)]
    earlier, weights = summary.carried or {}, summary.weights or {}
    carried = np.array([earlier.get(name, 0) / weights.get(name, 1) for name in names])
    whole = np.array([borne[name] for name in names])
    traces = [style.bars("Carried forward", names, carried, OTHER)] if earlier else []
    traces.append(style.bars("This plan", names, (whole - carried).clip(min=0), CHOSEN))
    if view.chosen != view.shortest:
        other = view.plans[view.shortest].summary.measured_burdens()
        title = f"{words['shortest']} plan".capitalize()
        mark = {"symbol": "line-ns-open", "size": 14, "color": WARM, "line": {"width": 3}}
        marks = {"type": "scatter", "mode": "markers", "marker": mark, "cliponaxis": False}
        traces.append(style.bars(title, names, [other[name] for name in names], WARM) | marks)
    return style.figure(
        "Burden by scheduler" + style.among(len(names), len(everyone), "the busiest"),
        traces,
        height=160 + len(names) * (17 if len(names) > 12 else 28),
        xaxis=style.value_axis(str(words["burden"]), [0, *(x for t in traces for x in t["x"])]),
        yaxis=style.name_rows(names),
        barmode="stack",
    )


def partial(view: View, by: str = "network") -> Figure:
    """The plan on show, and the two ends of a portfolio's frontier."""
    check_choice("by", by, ("network", "schedulers"))
    fairest = min(view.plans, key=lambda name: measured_figures(view.plans[name].summary)[1])
    lines = {
        fairest: ("fairest", {"color": GREEN, "dash": "dot"}),
        view.shortest: (measures(view.shown.summary)["shortest"], {"color": WARM, "dash": "dash"}),
        view.chosen: ("chosen", {"color": CHOSEN, "width": 3}),
    }
    traces = []
    for name, (role, line) in lines.items():
        shown = view.plans[name]
        left = partial_imbalance(view.network, shown.plan, shown.timeline)
        points = {"x": left["share"].to_list(), "y": left[by].to_list()}
        traces.append({"name": f"{name} ({role})", "mode": "lines", "line": line, **points})
    whose = "the network's" if by == "network" else "each scheduler's"
    return style.figure(
        f"Imbalance left after {whose} top changes",
        traces,
        xaxis={"title": "Share of the changes carried out", "tickformat": ".0%"},
        yaxis=style.value_axis("Imbalance left", [trace["y"] for trace in traces]),
    )


def imbalance(view: View, by: str = "node") -> Figure:
    check_choice("by", by, ("node", "equipment"))
    network = view.network
    every, axis = (network.node_names, 1) if by == "node" else (network.unit_names, 0)
    before, after = (abs(net_flows(network, plan)).sum(axis) for plan in (None, view.shown.plan))
    top = style.ranked(before, MOST_BARS)
    names = [every[k] for k in top]
    return style.figure(
        f"Imbalance by {by}" + style.among(len(top), len(every), "the worst before the plan"),
        [
            style.bars("Before", names, before[top], OTHER),
            style.bars("After", names, after[top], CHOSEN),
        ],
        height=160 + 26 * len(names),
        xaxis=style.value_axis("Imbalance", [0, *before[top], *after[top]]),
        yaxis=style.name_rows(names),
    )


def coordination(view: View) -> Figure:
    network, plan = view.network, view.shown.plan
    everyone, owner = network.scheduler_names, network.node_scheduler
    grid = np.zeros((len(everyone), len(everyone)), np.int64)
    ends = owner[network.origin[plan.row]], owner[network.destination[plan.row]]
    np.add.at(grid, ends, plan.count)
    np.fill_diagonal(grid, 0)
    kept = np.sort(style.ranked(grid.sum(0) + grid.sum(1), MOST_SCHEDULERS))
    names, counts = [everyone[k] for k in kept], grid[np.ix_(kept, kept)].tolist()
    few = len(names) <= 14
    cells = {
        "type": "heatmap",
        "z": counts,
        "zmin": 0,
        "zmax": int(grid.max(initial=1)),
        "colorscale": ["#f6f7f9", "#5b9bd8" if few else CHOSEN],
        "showscale": not few,
        "xgap": 1,
        "ygap": 1,
        "text": [[f"{count:,}" if count else "" for count in row] for row in counts],
        "texttemplate": "%{text}" if few else "",
        "hovertext": [[style.plain(f"{one} to {other}") for other in names] for one in names],
        "hoverinfo": "text+z",
    }
    return style.figure(
        "Changes that two schedulers must agree"
        + style.among(len(names), len(everyone), "the most involved"),
        [cells],
        height=min(800, 200 + 34 * len(names)),
        xaxis=style.name_axis(names, "Receives the move"),
        yaxis=style.name_rows(names, "Makes the change"),
    )


def miles_curve(view: View) -> Figure:
    summary = view.shown.summary
    summaries = [summary, *(shown.summary for shown in view.plans.values())]
    curve = next(each.miles_curve for each in summaries if each.miles_curve)
    assert summary.empty_miles
    empty = f"Empty {summary.empty_miles.distance_unit}"
    estimated = any(point.estimated for point in curve)
    changes, miles = [point.changes for point in curve], [point.miles for point in curve]
    least = {
        "name": "Fewest changes" + " (estimated)" * estimated,
        "x": changes,
        "y": miles,
        "mode": "lines+markers",
        "hovertext": [f"tolerance {tolerance_text(point.tolerance)}" for point in curve],
        "line": {"color": CHOSEN, "dash": "dot" if estimated else "solid"},
    }
    own = {
        "name": "This plan",
        "x": [summary.changes],
        "y": [summary.empty_miles.after.miles],
        "mode": "markers",
        "marker": {"symbol": "circle-open", "size": 16, "color": WARM, "line": {"width": 2.5}},
    }
    return style.figure(
        f"{empty} against changes",
        [least, own],
        xaxis=style.value_axis("Changes", [*changes, summary.changes]),
        yaxis=style.value_axis(empty, miles),
    )
