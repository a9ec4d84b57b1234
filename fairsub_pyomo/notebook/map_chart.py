"""The network before and after the plan, as two maps with one view and one set of scales."""

import numpy as np
import polars as pl
from plotly.graph_objects import Figure

from fairsub_pyomo.core.balance import net_flows
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.notebook import style
from fairsub_pyomo.notebook.style import CHOSEN, GREEN, OTHER, WARM, Trace
from fairsub_pyomo.notebook.view import View
from fairsub_pyomo.report.places import map_content, node_places
from fairsub_pyomo.report.work_lists import coded

MOST_NODES, MOST_RUNS, MOST_CHANGES, MOST_LABELS = 120, 200, 50, 20
_SIDES = ("Before", "After")


def network_map(view: View) -> Figure:
    content, network = map_content(node_places(view.instance)), view.network
    assert content
    places = np.array([content["x"], content["y"]], float).T
    names = np.array([style.plain(name) for name in network.node_names])
    nets = net_flows(network), net_flows(network, view.shown.plan)
    most = max(int(abs(net).sum(1).max(initial=1)) for net in nets)
    sides = [[_dots(places, names), *_imbalance(places, names, net, most)] for net in nets]
    cut = len(names) > MOST_NODES
    if (runs := view.shown.runs) is not None:
        weighed = runs.with_columns(weight=pl.col("count") * pl.nth(-1))
        lanes = [_lanes(view, weighed.filter(when=side.lower())) for side in _SIDES]
        # Both are cut at one weight, or the lighter map would look as busy as the other.
        least = max(
            (own["weight"][MOST_RUNS - 1] for own in lanes if len(own) > MOST_RUNS), default=0
        )
        cut |= any(len(own) > MOST_RUNS for own in lanes)
        for side, own in zip(sides, lanes, strict=True):
            drawn = own.head(MOST_RUNS).filter(pl.col("weight") >= least)
            side.insert(0, _lines("Empty run", places, names, drawn, "#3d4856", 0.05))
    changed = _lanes(view, view.shown.changes.with_columns(weight="count"))
    sides[1].insert(0, _lines("Changed lane", places, names, changed[:MOST_CHANGES], GREEN, 0.13))
    cut |= len(changed) > MOST_CHANGES
    axes: list[Trace] = [
        {"xaxis": "x", "yaxis": "y", "showlegend": False},
        {"xaxis": "x2", "yaxis": "y2"},
    ]
    axis = {"zeroline": False, "showline": True, "mirror": True, "linecolor": OTHER}
    east = f"{content['unit']} east of the middle"
    return style.figure(
        "The network before and after the plan" + ": the heaviest nodes and lanes" * cut,
        (
            trace | own | {"legendgroup": trace["name"]}
            for side, own in zip(sides, axes, strict=True)
            for trace in side
        ),
        height=560,
        xaxis=axis | {"domain": [0, 0.49], "title": f"<b>Before</b> ({east})"},
        xaxis2=axis | {"domain": [0.51, 1], "title": "<b>After</b>", "matches": "x"},
        yaxis=axis | {"scaleanchor": "x", "title": f"{content['unit']} north"},
        yaxis2=axis | {"anchor": "x2", "matches": "y", "showticklabels": False},
    )


def _at(places: Floats) -> Trace:
    return {"x": places[:, 0].tolist(), "y": places[:, 1].tolist()}


def _dots(places: Floats, names: np.ndarray) -> Trace:
    return _at(places) | {
        "name": "Node",
        "mode": "markers+text" if len(names) <= MOST_LABELS else "markers",
        "text": names.tolist(),
        "textposition": "top center",
        "cliponaxis": False,
        "hoverinfo": "text",
        "marker": {"size": 3 if len(names) > 100 else 5, "color": OTHER},
    }


def _imbalance(places: Floats, names: np.ndarray, net: Ints, most: int) -> list[Trace]:
    """Triangles, sized by the units. Types do not cancel, so a node can have both."""
    top, traces = style.ranked(abs(net).sum(1) * ~np.isnan(places[:, 0]), MOST_NODES), []
    for name, sign, colour in (("Surplus", 1, CHOSEN), ("Shortage", -1, WARM)):
        units = (sign * net).clip(min=0).sum(1)
        own = top[units[top] > 0]
        size = (26 * np.sqrt(units[own] / most)).clip(min=4)
        marker = {"symbol": "triangle-down", "angle": 180 * (sign > 0), "color": colour}
        traces.append(
            _at(places[own])
            | {
                "name": name,
                "mode": "markers",
                "marker": marker | {"size": size.tolist(), "standoff": (size / 4).tolist()},
                "hovertext": [f"{names[node]}: {units[node]:,}" for node in own],
                "hoverinfo": "text+name",
            }
        )
    return traces


def _lanes(view: View, rows: pl.DataFrame) -> pl.DataFrame:
    """The heaviest first."""
    ends = {end: coded(end, view.network.node_names) for end in ("origin", "destination")}
    lanes = rows.with_columns(**ends).group_by(*ends, maintain_order=True)
    return lanes.agg(pl.sum("count", "weight")).sort("weight", descending=True, maintain_order=True)


def _lines(
    name: str, places: Floats, names: np.ndarray, lanes: pl.DataFrame, colour: str, bend: float
) -> Trace:
    """Lanes bend to their right, so that the two ways part. An arrow halfway holds the text."""
    start, end = (places[lanes[column].to_numpy()] for column in ("origin", "destination"))
    way = end - start
    middle = start + way / 2 + way[:, ::-1] * [bend, -bend]
    texts = [f"{names[o]} → {names[d]}: {count:,}" for o, d, count, _ in lanes.iter_rows()]
    return _at(np.stack([start, middle, end, end * np.nan], axis=1).reshape(-1, 2)) | {
        "name": name,
        "mode": "lines+markers",
        "opacity": 0.7,
        "line": {"color": colour, "width": 1.3, "shape": "spline"},
        "marker": {
            "symbol": "arrow",
            "size": [0, 10, 0, 0] * len(lanes),
            "line": {"width": 0},
            "opacity": 1,
            "angle": np.nan_to_num(np.degrees(np.arctan2(*way.T))).repeat(4).tolist(),
        },
        "hovertext": [each for text in texts for each in ("", text, "", "")],
        "hoverinfo": "text",
    }
