"""Everything that the page's scripts read, as plain lists and dictionaries."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from fairsub_pyomo.checking.summary import Summary, measured_figures
from fairsub_pyomo.core.balance import flows
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.core.per_cell import PerCell
from fairsub_pyomo.narrative.remainder import why_imbalance_remains
from fairsub_pyomo.narrative.revision import revision_sentences
from fairsub_pyomo.narrative.stock import stock_sentences
from fairsub_pyomo.report.mileage import plan_mileage, run_lists
from fairsub_pyomo.report.places import Places, map_content
from fairsub_pyomo.report.roles import purpose, sweep
from fairsub_pyomo.report.shown import ShownPlan
from fairsub_pyomo.report.sparse import sparse
from fairsub_pyomo.report.stock import stock_content
from fairsub_pyomo.report.wording import gap_text, measures, proof, verdict
from fairsub_pyomo.report.work_lists import withdrawn_list, work_lists
from fairsub_pyomo.rollout.partial import partial_imbalance


def page_content(
    network: Network,
    plans: Mapping[str, ShownPlan],
    table: pl.DataFrame | None,
    recommended: str | None,
    places: Places,
) -> dict[str, Any]:
    rows = {} if table is None else {row["plan"]: row for row in table.iter_rows(named=True)}
    names = list(rows or plans)
    roles: list[list[str]] = [rows[name]["roles"].split() if rows else [] for name in names]
    before, first = flows(network), plans[names[0]].summary
    shared, lists = work_lists(network, [plans[name].changes for name in names])
    runs, own_runs = run_lists(network, [plans[name] for name in names])
    measured = [miles for shown in plans.values() if (miles := shown.summary.empty_miles)]
    return {
        "nodes": network.node_names,
        "units": network.unit_names,
        "equipment": network.equipment_names,
        "schedulers": network.scheduler_names,
        "owner": network.node_scheduler.tolist(),
        "measures": measures(first),
        "carried": _carried(network, first),
        "replan": first.replan is not None,
        "composites": network.fleet.composites is not None,
        "holds": _holds(network),
        "map": map_content(places),
        "runs": runs,
        "distanceUnit": measured[0].distance_unit if measured else places.unit,
        "before": sparse(before),
        "imbalanceDiffers": len({shown.summary.imbalance for shown in plans.values()}) > 1,
        "portfolio": table is not None,
        "recommended": None if recommended is None else names.index(recommended),
        "alpha": sweep(roles, "alpha"),
        "omega": sweep(roles, "omega"),
        **shared,
        "stock": stock_content([plans[name] for name in names], shared["changes"]["move"]),
        "plans": [
            {
                "name": name,
                "purpose": purpose(filled, first.burden_in == "cost"),
                "work": work,
                "runs": own,
                **_plan(network, plans[name], before),
                **_standing(rows.get(name)),
            }
            for name, filled, work, own in zip(names, roles, lists, own_runs, strict=True)
        ],
    }


def _plan(network: Network, shown: ShownPlan, before: PerCell) -> dict[str, Any]:
    summary = shown.summary
    (total, largest, gini), burdens = measured_figures(summary), summary.measured_burdens()
    partial = partial_imbalance(network, shown.plan, shown.timeline)
    return {
        "imbalanceBefore": summary.imbalance_before,
        "imbalance": summary.imbalance,
        "total": total,
        "changes": summary.changes,
        "cost": summary.cost,
        "internal": summary.internal,
        "collaborative": summary.collaborative,
        "maxBurden": largest,
        "burdens": [round(burdens[name], 9) for name in network.scheduler_names],
        "gini": gini,
        "gap": gap_text(summary),
        "verdict": verdict(summary),
        "proof": proof(summary),
        "revision": revision_sentences(summary),
        "withdrawn": withdrawn_list(shown.withdrawn),
        "runnable": stock_sentences(summary.stock),
        "short": summary.stock and summary.stock.short,
        **plan_mileage(summary),
        "causes": why_imbalance_remains(summary),
        "partial": partial.to_dict(as_series=False),
        "shift": sparse(flows(network, shown.plan) + PerCell(before.cells, -before.values)),
    }


def _carried(network: Network, summary: Summary) -> list[float] | None:
    """The part of each of a plan's `burdens` that is from earlier weeks."""
    if summary.carried is None:
        return None
    carried, weights = summary.carried, summary.weights or {}
    return [round(carried[name] / weights.get(name, 1), 9) for name in network.scheduler_names]


def _standing(row: dict[str, Any] | None) -> dict[str, Any]:
    """How a plan compares with the rest of its portfolio."""
    if row is None:
        return {}
    return {
        "price": row["price_of_fairness"],
        "cut": row["burden_cut"],
        "onFrontier": row["on_frontier"],
    }


def _holds(network: Network) -> list[dict[int, int]]:
    """For each equipment type, how many of each unit it is made of."""
    if (composites := network.fleet.composites) is None:
        return [{unit: 1} for unit in range(len(network.equipment_names))]
    return [
        {unit: count for unit, count in enumerate(held) if count}
        for held in composites.quantity.tolist()
    ]
