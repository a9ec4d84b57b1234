"""The order in which a portfolio's plans are found."""

from collections.abc import Mapping

import numpy as np

from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.gini import Gini
from fairsub_pyomo.models.goal import Limit
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.models.weighted import Weighted
from fairsub_pyomo.tradeoff.explorer import Explorer, Point
from fairsub_pyomo.tradeoff.sweeps import SHORT, SPREAD, Sweeps


def trace(explorer: Explorer, sweeps: Sweeps) -> None:
    """The two ends first, so that a run cut short still shows the range."""
    stopped = explorer.search.control.stopped
    efficient = explorer.visit("efficient", Efficient(), 0.3, tie_by=explorer.largest)
    if stopped():
        return
    minimax = explorer.visit("minimax", Minimax(), 0.4, tie_by=explorer.total)
    later = len(sweeps.omegas)
    alphas = {f"alpha-{alpha:g}": Weighted(alpha) for alpha in sweeps.alphas}
    _sweep(explorer, alphas, later + SPREAD)
    _between(explorer, efficient, minimax, sweeps.points, later)
    _sweep(explorer, {f"omega-{omega:g}": Gini(omega) for omega in sweeps.omegas}, 0)
    explorer.settle(efficient)
    for point in explorer.points:
        if isinstance(point.metric, Gini):
            point.shortest = efficient.found


def _sweep(explorer: Explorer, metrics: Mapping[str, Metric], later: int) -> None:
    for done, (role, metric) in enumerate(metrics.items()):
        if not explorer.search.control.stopped():
            tie_by = explorer.total if metric.tie_break else None
            explorer.visit(role, metric, _share(len(metrics) - done + later), tie_by)


def _between(
    explorer: Explorer, efficient: Point, minimax: Point, points: int | None, later: int
) -> None:
    """The plans that weights miss. Each search starts from the plan of the next looser cap."""
    (least, top, _), (most, bottom, _) = explorer.settle(efficient), explorer.settle(minimax)
    total, largest, short = explorer.total, explorer.largest, points or SHORT
    stopped = explorer.search.control.stopped
    if top <= bottom or most <= least:
        return
    if top - bottom < short:
        caps = list(np.arange(top - 1, bottom, -1))
    elif most - least < short and explorer.search.options.gap * most < 1:
        # Few totals span many burdens, so capping the total is the shorter way round.
        for cap in np.arange(least + 1, most):
            if not stopped():
                share, limit = _share(int(most - cap) + later), Limit(total, float(cap))
                explorer.visit(f"changes-{cap:g}", Minimax(), share, limit=limit)
        return
    else:
        caps = list(np.unique(np.linspace(top, bottom, points or SPREAD)[1:-1].round())[::-1])
    reached = top
    for done, cap in enumerate(caps):
        if cap < reached and not stopped():
            share, limit = _share(len(caps) - done + later), Limit(largest, float(cap))
            point = explorer.visit(f"cap-{cap:g}", Efficient(), share, limit=limit)
            reached = explorer.settle(point)[1]


def _share(remaining: int) -> float:
    """Twice an even share of the time, since most points need far less than theirs."""
    return 2 / (remaining + 1)
