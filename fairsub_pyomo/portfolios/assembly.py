"""From one search to a portfolio of checked plans."""

from dataclasses import replace

from fairsub_pyomo.checking.summary import measured_figures
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.portfolios.comparison import undominated
from fairsub_pyomo.portfolios.explorer import LEAN, Explorer, Point
from fairsub_pyomo.portfolios.portfolio import Portfolio
from fairsub_pyomo.portfolios.sweeps import Sweeps
from fairsub_pyomo.portfolios.tracing import trace
from fairsub_pyomo.repositioning.gauge import Gauge
from fairsub_pyomo.results.result import Result, make_result
from fairsub_pyomo.search.search import Search
from fairsub_pyomo.search.stages import FirstStage, answer, first_stage


def build_portfolio(
    instance: Instance,
    search: Search,
    sweeps: Sweeps,
    gauge: Gauge | None = None,
    miles_left_out: bool = False,
) -> Portfolio:
    first = first_stage(search, search.measures.measure(LEAN))
    explorer = Explorer(search, first)
    trace(explorer, sweeps)
    stop = search.control.stop or next((p.stop for p in explorer.points if p.stop), None)

    # The first role to reach a plan names it. Of the caps that one plan meets, take the tightest.
    points = sorted(explorer.points, key=lambda p: (p.role.startswith("omega"), *p.limits.values()))
    keeper = undominated([explorer.settle(point) for point in points])
    results = {
        k: _result(instance, search, first, points[k], gauge, miles_left_out)
        for k in sorted(set(keeper))
    }
    # Favouring habits may shift burdens, so compare the plans again as they are written.
    kept = list(results)
    final = undominated([measured_figures(result.summary) for result in results.values()])
    roles: dict[int, list[str]] = {kept[k]: [] for k in final}
    for point, k in zip(points, keeper, strict=True):
        roles[kept[final[kept.index(k)]]].append(point.role)
    return Portfolio(
        instance,
        {points[k].role: results[k] for k in roles},
        {points[k].role: names for k, names in roles.items()},
        stop,
    )


def _result(
    instance: Instance,
    search: Search,
    first: FirstStage,
    point: Point,
    gauge: Gauge | None,
    miles_left_out: bool,
) -> Result:
    found = answer(search, first, point.steps, point.shortest)
    options = replace(search.options, objective=point.metric)
    return make_result(
        instance,
        replace(found, stop=point.stop, limits=point.limits),
        options,
        gauge,
        miles_left_out,
    )
