"""Random valid plans on a synthetic network, of any size and with no solver."""

import numpy as np
import polars as pl

from fairsub_pyomo import Instance
from fairsub_pyomo.checking.figures import figures_of
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.portfolios.comparison import compare
from fairsub_pyomo.report.shown import ShownPlan
from fairsub_pyomo.rollout.work_list import work_list

TYPES = 12


def large_portfolio(plans, changes, nodes=4000, schedulers=40):
    """The network, the plans and their table. Each plan undoes faults put into round trips."""
    rng = np.random.default_rng(0)
    trips = 2 * changes
    start = rng.integers(nodes, size=trips)
    end = (start + rng.integers(1, nodes, size=trips)) % nodes
    out = rng.integers(TYPES, size=trips)
    back = (out + rng.integers(1, TYPES, size=trips)) % TYPES
    moves = pl.DataFrame(
        {"origin": [*start, *end], "destination": [*end, *start], "equipment": [*out, *back]}
    ).select(
        pl.format("Node {}", "origin").alias("origin"),
        pl.format("Node {}", "destination").alias("destination"),
        pl.format("type-{}", "equipment").alias("equipment"),
    )
    owners = {
        "node": [f"Node {k}" for k in range(nodes)],
        "scheduler": [f"Region {k % schedulers}" for k in range(nodes)],
    }
    instance = Instance(moves, pl.DataFrame(owners))
    network, shown = instance.network, {}
    for k in range(plans):
        row = np.sort(rng.choice(trips, changes + 10 * k, replace=False))
        plan = Plan(row, network.equipment[row + trips], np.ones(len(row), np.int64))
        name = f"alpha-{k / plans:g}" if k else "efficient"
        listed = work_list(instance.source.cells, instance.columns, network, plan)
        shown[name] = ShownPlan(_unproven(figures_of(network, plan)), plan, listed)
    summaries = {name: one.summary for name, one in shown.items()}
    return network, shown, compare(summaries, {name: [name] for name in shown})


def _unproven(figures):
    return Summary(
        **vars(figures),
        status="time_limit",
        imbalance_bound=0,
        objective="efficient",
        parameters={},
        objective_value=figures.changes,
        objective_bound=figures.changes * 0.75,
        gap=0.25,
        changes_bound=None,
        fewest_changes=None,
        solver="highs",
        method="priced",
        seed=0,
        variables_full=0,
        variables_solved=0,
        seconds={},
    )
