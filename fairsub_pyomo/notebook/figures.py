"""The figures by name, and what each needs. Importing this loads Plotly."""

import inspect
from collections.abc import Callable, Mapping
from typing import NamedTuple

from plotly.graph_objects import Figure

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.notebook import plan_charts, portfolio_charts
from fairsub_pyomo.notebook.map_chart import network_map
from fairsub_pyomo.notebook.stock_chart import stock
from fairsub_pyomo.notebook.view import View
from fairsub_pyomo.options import check_choice
from fairsub_pyomo.report.places import node_places


class Requirement(NamedTuple):
    is_met: Callable[[View], bool]
    words: str


_PORTFOLIO = Requirement(lambda view: view.table is not None, "a portfolio")
_TIMES = Requirement(
    lambda view: view.shown.timeline is not None, "moves with departures and arrivals"
)
_PLACES = Requirement(
    lambda view: node_places(view.instance).degrees is not None,
    "nodes with a latitude and a longitude",
)
_CURVE = Requirement(
    lambda view: any(shown.summary.miles_curve for shown in view.plans.values()),
    'a run with target="miles" that had time to trace it',
)
FIGURES: dict[str, tuple[Callable[..., Figure], Requirement | None]] = {
    "burdens": (plan_charts.burdens, None),
    "partial": (plan_charts.partial, None),
    "imbalance": (plan_charts.imbalance, None),
    "coordination": (plan_charts.coordination, None),
    "stock": (stock, _TIMES),
    "map": (network_map, _PLACES),
    "miles_curve": (plan_charts.miles_curve, _CURVE),
    "frontier": (portfolio_charts.frontier, _PORTFOLIO),
    "sweep": (portfolio_charts.sweep, _PORTFOLIO),
    "shares": (portfolio_charts.shares, _PORTFOLIO),
}


def figure_names(view: View) -> list[str]:
    return [name for name, (_, need) in FIGURES.items() if not need or need.is_met(view)]


def draw(view: View, name: str, choices: Mapping[str, object]) -> Figure:
    check_choice("The figure", name, FIGURES)
    chart, need = FIGURES[name]
    if need and not need.is_met(view):
        others = ", ".join(figure_names(view))
        raise InputError(f"The figure {name!r} needs {need.words}. These can be drawn: {others}.")
    _, *known = inspect.signature(chart).parameters
    if unknown := [choice for choice in choices if choice not in known]:
        remedy = f"It takes {' and '.join(known)}." if known else "Leave it out."
        raise InputError(f"The figure {name!r} has no choice {unknown[0]!r}. {remedy}")
    return chart(view, **choices)
