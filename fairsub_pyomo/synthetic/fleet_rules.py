"""The optional tables of a generated instance: composites, site limits and costs."""

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools
from fairsub_pyomo.synthetic.fleet import equipment_names, equipment_sizes

_PARTS = [("r2", "r9", 2), ("r4", "r5", 1), ("r4", "r9", 1)]
_TOO_LARGE = ["r1", "r2", "r3", "r4"]
_CRAMPED_SHARE = 0.3


def composites_frame() -> pl.DataFrame:
    return pl.DataFrame(_PARTS, ["equipment", "unit", "quantity"], orient="row")


def site_limits_frame(
    nodes: pl.DataFrame, moves: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    """Some locals cannot take the largest types, except for those that their moves already use."""
    local = nodes.filter(kind="local").select("node")
    cramped = np.sort(rng.permutation(local.height)[: round(_CRAMPED_SHARE * local.height)])
    barred = local[cramped].join(pl.DataFrame({"equipment": _TOO_LARGE}), how="cross")
    for end in ("origin", "destination"):
        used = moves.select("equipment", node=end).unique()
        barred = barred.join(used, on=["node", "equipment"], how="anti")
    return barred.sort("node", "equipment")


def costs_frame(compatible: Bools) -> pl.DataFrame:
    """A change costs more the further apart the two sizes are, and a larger size more per mile."""
    types = len(compatible)
    names, size = pl.Series(equipment_names(types)), equipment_sizes(types)
    planned, new = np.nonzero(compatible & ~np.eye(types, dtype=bool))
    step = size[new] - size[planned]
    return pl.DataFrame(
        {
            "equipment": names.gather(planned),
            "substitute": names.gather(new),
            "cost": 25 + 15 * np.abs(step),
            "cost_per_mile": (0.02 + 0.05 * step.clip(min=0)).round(2),
        }
    )
