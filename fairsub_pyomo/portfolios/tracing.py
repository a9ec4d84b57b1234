"""The order in which a portfolio's plans are found."""

from collections.abc import Mapping

import numpy as np

from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.gini import Gini
from fairsub_pyomo.models.goal import Limit
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.models.weighted import Weighted
from fairsub_pyomo.portfolios.explorer import Explorer, Point
from fairsub_pyomo.portfolios.sweeps import SHORT, SPREAD, Sweeps
from fairsub_pyomo.search.stages import share_of_time

RESPREADS = 2
"""How often the caps are spread afresh because the first of them gave a better efficient plan."""


def trace(explorer: Explorer, sweeps: Sweeps) -> None:
    """The two ends first, so that a run cut short still shows the range.

    Caps come before weights, since their plans and prices often settle those.
    """
    explorer.lean(0.3)
    efficient = explorer.visit("efficient", Efficient(), 0.3)
    if explorer.search.control.stopped():
        return
    minimax = explorer.visit("minimax", Minimax(), 0.4)
    later = len(sweeps.omegas)
    _between(explorer, efficient, minimax, sweeps.points, later + len(sweeps.alphas))
    only_ends = explorer.points[-1] is minimax
    _sweep(explorer, {f"alpha-{a:g}": Weighted(a) for a in sweeps.alphas}, later)
    if only_ends and minimax.unmet:  # The weights may have found the range that minimax did not.
        _between(explorer, efficient, minimax, sweeps.points, later)
    _sweep(explorer, {f"omega-{omega:g}": Gini(omega) for omega in sweeps.omegas}, 0)
    explorer.close_gaps()
    explorer.settle(efficient)
    for point in explorer.points:
        if point.metric.levels_up:
            point.shortest = efficient.steps[0]


def _sweep(explorer: Explorer, metrics: Mapping[str, Metric], later: int) -> None:
    for done, (role, metric) in enumerate(metrics.items()):
        if not explorer.search.control.stopped():
            explorer.visit(role, metric, share_of_time(len(metrics) - done + later))


def _between(
    explorer: Explorer,
    efficient: Point,
    minimax: Point,
    points: int | None,
    later: int,
    respreads: int = RESPREADS,
) -> None:
    """The plans that weights miss, from the loosest cap on the largest burden to the tightest."""
    (least, top, _), (most, bottom, _) = explorer.settle(efficient), explorer.settle(minimax)
    measures, stopped, short = (
        explorer.search.measures,
        explorer.search.control.stopped,
        points or SHORT,
    )
    if top <= bottom or most <= least:
        return
    shortest = efficient.steps[0].standing
    # With costs or weights there is no counting the plans, so go by the size of a typical change.
    typical = 1 if measures.plain else least / max(measures.changes.value(shortest), 1) or top
    below = measures.largest.step or 1e-4 * top
    if top - bottom < short * typical:
        caps = [top] * (short - 2 if points or measures.plain else 2 * short)
    elif measures.plain and most - least < short and not explorer.blurred(shortest):
        # Few totals span many burdens, so capping the total is the shorter way round.
        for total in range(int(least) + 1, int(most)):
            if not stopped():
                share, limit = (
                    share_of_time(int(most) - total + later),
                    Limit(measures.total, total),
                )
                explorer.visit(f"changes-{total}", Minimax(), share, limit)
        return
    else:
        spread = np.linspace(top, bottom, points or SPREAD)[1:-1]
        caps = (np.round(spread / below) * below).tolist()
    reached = top
    for done, cap in enumerate(caps):
        cap = round(min(cap, reached - below), 9)
        if cap > bottom and not stopped():
            share, limit = share_of_time(len(caps) - done + later), Limit(measures.largest, cap)
            taken = {point.role for point in explorer.points}
            names = (f"cap-{round(cap, digits):.15g}" for digits in range(int(cap < 100), 10))
            role = next(name for name in names if name not in taken)
            point = explorer.visit(role, Efficient(), share, limit)
            largest = explorer.settle(point)[1]
            reached = cap if point.unmet else largest
            if respreads and not done and explorer.settle(efficient)[1] < top:
                _between(explorer, efficient, minimax, points, later, respreads - 1)
                return
