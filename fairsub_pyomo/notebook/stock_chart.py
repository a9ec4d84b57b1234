"""The stock of one type at one node through the week, before and after the plan."""

from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np
from plotly.graph_objects import Figure

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.core.steps import Steps
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.notebook import style
from fairsub_pyomo.notebook.style import ALARM, CHOSEN, GREEN, INK, OTHER, WARM, Trace
from fairsub_pyomo.notebook.view import View
from fairsub_pyomo.tables.spelling import listing
from fairsub_pyomo.tables.values.clocks import DAY


def stock(view: View, node: object = None, equipment: object = None) -> Figure:
    """Where the choice is left open, it shows the worst stock-out, or else the most changes."""
    network, plan, timeline = view.network, view.shown.plan, view.shown.timeline
    assert timeline
    nodes, units = network.node_names, network.unit_names
    cells = np.add.outer(
        _matching("node", node, nodes) * len(units), _matching("equipment", equipment, units)
    ).ravel()
    short = timeline.need(plan).beyond(timeline.opening).dense(network.cell_count)
    changed = np.bincount(timeline.effects(plan)[1] // timeline.span, minlength=len(short))
    cell = int(cells[np.lexsort((-changed[cells], -short[cells]))[0]])
    steps = timeline.after(plan, np.array([cell]))
    before, after = (_levels(timeline, each, cell) for each in (timeline.planned, steps))
    traces = [
        _line(timeline, "Before", *before, OTHER, 4),
        _line(timeline, "After", *after, CHOSEN),
    ]
    if short[cell]:
        missing = _line(timeline, "Not on site", after[0], after[1].clip(max=0), ALARM, 0)
        traces.append(missing | {"fill": "tozeroy"})
    day = "%a %Y-%m-%d" if timeline.dated else "Day %-j"
    return style.figure(
        f"Stock of {units[cell % len(units)]} at {nodes[cell // len(units)]}",
        [*traces, *_change_marks(timeline, before, after)],
        xaxis={"type": "date", "tickformat": f"%H:%M<br>{day}", "nticks": 5},
        yaxis=style.value_axis("Units on site", np.concatenate([[0], before[1], after[1]]))
        | {"zerolinecolor": INK, "zerolinewidth": 1, "rangemode": "tozero"},
    )


def _matching(role: str, name: object, names: Sequence[str]) -> Ints:
    if name is None:
        return np.arange(len(names))
    if str(name) not in names:
        near = get_close_matches(str(name), names) or names
        raise InputError(f"There is no stock of the {role} {name!r}. Try {listing(near)}.")
    return np.array([names.index(str(name))])


def _levels(timeline: Timeline, steps: Steps, cell: int) -> tuple[Ints, Ints]:
    """The instants and the units from each on, from the opening stock to the week's end."""
    own = slice(*np.searchsorted(steps.key, np.array([cell, cell + 1]) * steps.span))
    level = np.append(0, steps.level[own]) + timeline.opening[cell]
    instant = np.concatenate([[0], steps.key[own] % steps.span, [steps.span - 1]])
    return instant, np.append(level, level[-1])


def _change_marks(
    timeline: Timeline, before: tuple[Ints, Ints], after: tuple[Ints, Ints]
) -> list[Trace]:
    instant, level = after[0][1:-1], after[1][1:-1]
    planned = before[1][np.searchsorted(before[0], instant, "right") - 1]
    effect = np.diff(level - planned, prepend=0)
    return [
        {
            "name": name,
            "mode": "markers",
            "x": _moments(timeline, instant[own]),
            "y": level[own].tolist(),
            "marker": {"symbol": symbol, "color": colour, "size": 12},
        }
        for name, own, symbol, colour in [
            ("A change adds", effect > 0, "triangle-up", GREEN),
            ("A change takes", effect < 0, "triangle-down", WARM),
        ]
    ]


def _line(
    timeline: Timeline, name: str, instant: Ints, level: Ints, colour: str, width: float = 1.5
) -> Trace:
    line = {"shape": "hv", "color": colour, "width": width}
    points = {"x": _moments(timeline, instant), "y": level.tolist()}
    return {"name": name, "mode": "lines", "line": line, **points}


def _moments(timeline: Timeline, instant: Ints) -> list[str]:
    """Undated times fall in 1970, so that the day of the year is their day."""
    start = timeline.start if timeline.dated or timeline.start >= 0 else timeline.start % DAY
    return list((instant.astype(np.int64) + start).astype("M8[s]").astype(str).tolist())
