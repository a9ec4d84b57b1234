"""The charts that compare a portfolio's plans."""

import numpy as np
from plotly.graph_objects import Figure

from fairsub_pyomo.checking.summary import measured_figures
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.notebook import style
from fairsub_pyomo.notebook.style import CHOSEN, GREEN, INK, OTHER, WARM, Trace
from fairsub_pyomo.notebook.view import View
from fairsub_pyomo.options import check_choice
from fairsub_pyomo.report.wording import measures

_BANDS = (
    CHOSEN,
    "#e08a3c",
    GREEN,
    "#b5527d",
    "#6bb3d9",
    "#c9a82c",
    "#6f5aa8",
    "#8c6248",
    "#8fbf5a",
)


def frontier(view: View) -> Figure:
    table, words = view.table, measures(view.shown.summary)
    assert table is not None
    place = {name: measured_figures(shown.summary) for name, shown in view.plans.items()}

    def points(title: str, names: list[str], mode: str = "markers", **marker: object) -> Trace:
        x, y = ([place[name][k] for name in names] for k in (0, 1))
        texts = [f"{name}<br>Gini: {place[name][2]:.2f}" for name in names]
        return {"name": title, "x": x, "y": y, "hovertext": texts, "mode": mode, "marker": marker}

    best, others = (table.filter(on_frontier=on)["plan"].to_list() for on in (True, False))
    recommended = table.filter("recommended")["plan"].to_list()
    traces = [
        points("More even", others, symbol="diamond", size=10, color=GREEN),
        points("Frontier", best, "lines+markers", size=10, color=CHOSEN),
        points("Recommended", recommended, symbol="star", size=16, color=WARM),
        points("Chosen", [view.chosen], symbol="circle-open", size=24, color=INK),
    ]
    totals, largest, _ = zip(*place.values(), strict=True)
    return style.figure(
        "What fairness costs",
        traces,
        xaxis=style.value_axis(f"{words['total']} in all", totals),
        yaxis=style.value_axis(f"Largest {words['burden']}".capitalize(), largest),
    )


def sweep(view: View, weight: str = "alpha") -> Figure:
    """The total and the largest burden at each weight, against those of the shortest plan."""
    plans, words = _swept(view, weight), measures(view.shown.summary)
    base = measured_figures(view.plans[view.shortest].summary)
    found = np.array([measured_figures(view.plans[name].summary) for name in plans.values()])
    traces = [
        {
            "name": name,
            "mode": "lines+markers",
            "y": ((found[:, k] - base[k]) / (base[k] or np.inf)).tolist(),
            "hovertext": list(plans.values()),
            "line": {"color": colour},
        }
        for k, (name, colour) in enumerate(
            [(f"{words['total']} in all", WARM), ("Largest burden", CHOSEN)]
        )
    ]
    return style.figure(
        f"What {weight} does",
        traces,
        xaxis=_weight_axis(weight, plans),
        yaxis={"title": f"Against the {words['shortest']} plan", "tickformat": "+.1~%"},
    )


def shares(view: View, weight: str = "alpha") -> Figure:
    """The busiest schedulers have a band each, and the rest share one."""
    plans, everyone = _swept(view, weight), view.network.scheduler_names
    measured = (view.plans[n].summary.measured_burdens() for n in (view.shortest, *plans.values()))
    borne = np.array([[each[name] for name in everyone] for each in measured], float)
    order, totals = style.ranked(borne[0], len(everyone)), borne[1:].sum(1, keepdims=True)
    parts = borne[1:] / np.where(totals, totals, 1)
    bands = [(everyone[s], parts[:, s], colour) for s, colour in zip(order, _BANDS, strict=False)]
    if len(rest := order[len(_BANDS) :]):
        name = everyone[rest[0]] if len(rest) == 1 else f"{len(rest)} others"
        bands.append((name, parts[:, rest].sum(1), OTHER))
    return style.figure(
        f"Each scheduler's share, by {weight}",
        (
            {"type": "bar", "name": style.label(name), "y": y.tolist(), "marker": {"color": colour}}
            for name, y, colour in bands
        ),
        barmode="stack",
        xaxis=_weight_axis(weight, plans),
        yaxis={"title": "Share of the burden", "tickformat": ".0%", "range": [0, 1]},
        legend={"traceorder": "reversed"},
    )


def _swept(view: View, weight: str) -> dict[float, str]:
    check_choice("weight", weight, ("alpha", "omega"))
    if not (plans := view.swept(weight)):
        raise InputError(f"The portfolio tried no {weight}. Give it {weight}s, and time for them.")
    return plans


def _weight_axis(weight: str, plans: dict[float, str]) -> dict[str, object]:
    """The weights stand evenly spaced, since they crowd towards 0 or 1."""
    return style.name_axis([f"{value:g}" for value in plans], f"{weight} (the settings tried)")
