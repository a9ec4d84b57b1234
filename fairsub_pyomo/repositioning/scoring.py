"""The figures of a set of empty runs, worked out from the runs alone."""

import numpy as np
import polars as pl

from fairsub_pyomo.checking.mileage import Repositioning
from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.repositioning.problem import STEPS_PER_MILE, exact_dot
from fairsub_pyomo.repositioning.runs import RUN_COLUMNS, Runs
from fairsub_pyomo.tables.values.names import decode


def score_runs(
    network: Network, net: Ints, found: list[Runs]
) -> tuple[Repositioning, pl.DataFrame]:
    """Carry out the runs on the net flows. Returns the figures, and the runs by name."""
    rows = pl.concat([pl.DataFrame(schema=RUN_COLUMNS), *(runs.rows for runs in found)])
    rows = rows.sort("unit", "origin", "destination")
    unit, origin, destination, count, steps = (column.to_numpy() for column in rows)
    left = net.copy()
    np.subtract.at(left, (origin, unit), count)
    np.add.at(left, (destination, unit), count)
    total, bound = exact_dot(count, steps), sum(runs.bound for runs in found)
    if bound > total or np.abs(net).sum() - np.abs(left).sum() != 2 * count.sum():
        raise FairsubError("The empty runs do not agree with their proof. Please report this.")
    figures = Repositioning(
        miles=total / STEPS_PER_MILE,
        miles_bound=bound / STEPS_PER_MILE,
        units_moved=int(count.sum()),
        units_unreached=int(left[left > 0].sum()),
        unreached_nodes=[network.node_names[node] for node in np.flatnonzero(left.any(axis=1))],
    )
    named = {
        "unit": decode(network.unit_names, unit),
        "origin": decode(network.node_names, origin),
        "destination": decode(network.node_names, destination),
    }
    return figures, pl.DataFrame(named).cast(pl.String).with_columns(
        count=pl.Series(count), miles=pl.Series(steps / STEPS_PER_MILE)
    )


def runs_to_make(network: Network, runs: pl.DataFrame) -> pl.DataFrame:
    """Of `EmptyMiles.runs`, those after the plan, each under the scheduler of its origin."""
    owners = decode(network.scheduler_names, network.node_scheduler).cast(pl.String)
    owner = pl.col("origin").replace_strict(network.node_names, owners, return_dtype=pl.String)
    after = runs.filter(when="after").select(owner.alias("scheduler"), pl.exclude("when"))
    return after.cast({"scheduler": pl.String}).sort("scheduler", maintain_order=True)
