"""What every figure has in common. The colours are the page's."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from fairsub_pyomo.core.network import Ints

CHOSEN, OTHER, WARM, GREEN = "#1f66ad", "#aab4c0", "#d9661f", "#2a8c6a"
INK, ALARM = "#1d2733", "#b3261e"
_LETTERS = 24

Trace = dict[str, Any]


def figure(title: str, traces: Iterable[Trace], **layout: Any) -> Figure:
    common = {
        "template": "plotly_white",
        "title": {"text": plain(title), "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 14}},
        "font": {"color": INK},
        "height": 420,
        "margin": {"l": 10, "r": 20, "t": 80, "b": 10},
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
    }
    return Figure(list(traces), common | layout)


def plain(name: str) -> str:
    """Plotly reads tags and entities in any text that it draws."""
    return escape(name, quote=False)


def label(name: str) -> str:
    return plain(name if len(name) <= _LETTERS else f"{name[: _LETTERS - 1]}…")


def ranked(values: Any, most: int) -> Ints:
    """The positions of the `most` largest values, from the largest down."""
    return np.argsort(-np.asarray(values), kind="stable")[:most]


def among(shown: int, whole: int, which: str) -> str:
    """The end of a title that says what was left out."""
    return f": {shown} of {whole:,}, {which}" if shown < whole else ""


def name_axis(names: Sequence[str], title: str = "") -> dict[str, Any]:
    """Names stand at 0, 1, 2... so that Plotly never takes `007` for a number or a date."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": list(map(label, names))}
    return ticks | {"title": title, "showgrid": False, "zeroline": False, "ticklabelstandoff": 4}


def name_rows(names: Sequence[str], title: str = "") -> dict[str, Any]:
    return name_axis(names, title) | {"range": [max(len(names), 1) - 0.5, -0.5]}


def value_axis(title: str, values: Any) -> dict[str, Any]:
    """It has ticks between whole numbers only if its values do."""
    values = np.asarray(values, float)
    few = values.size and (values % 1 == 0).all() and np.ptp(values) < 6
    return {"title": plain(title), "tickformat": ",~r", "dtick": 1 if few else None}


def bars(name: str, names: Sequence[str], values: Any, colour: str) -> Trace:
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "x": np.asarray(values).tolist(),
        "y": list(range(len(names))),
        "marker": {"color": colour},
        "hovertext": list(map(plain, names)),
        "hoverinfo": "text+x+name",
    }
