"""The shipped example: a network small enough to read, in which fairness costs extra changes."""

from datetime import datetime

import numpy as np
import polars as pl

from fairsub_pyomo.synthetic import loads
from fairsub_pyomo.synthetic.fleet import SIZES
from fairsub_pyomo.synthetic.frames import compatibility_frame
from fairsub_pyomo.synthetic.sites import road_miles
from fairsub_pyomo.synthetic.tables import Tables

_NODES = (
    ("Chicago", "Midwest", "hub", 41.88, -87.63),
    ("Indianapolis", "Midwest", "centre", 39.77, -86.16),
    ("Milwaukee", "Midwest", "local", 43.04, -87.91),
    ("Atlanta", "South", "hub", 33.75, -84.39),
    ("Memphis", "South", "centre", 35.15, -90.05),
    ("Nashville", "South", "local", 36.16, -86.78),
    ("Pittsburgh", "East", "hub", 40.44, -80.00),
    ("Baltimore", "East", "centre", 39.29, -76.61),
    ("Richmond", "East", "local", 37.54, -77.44),
)

# Each type's size, and the types that may replace it.
_FLEET = {
    "van-53": ("extra_long", ("van-48",)),
    "van-48": ("long", ("van-53",)),
    "pup-28": ("short", ("van-48", "van-53")),
    "reefer-53": ("extra_long", ("reefer-48",)),
    "reefer-48": ("long", ("reefer-53",)),
}

# Origin, destination, equipment, number of moves.
_MOVES = (
    # A tour on two kinds of van: two changes by Midwest mend it, or three by the others.
    ("Chicago", "Nashville", "van-48", 1),
    ("Nashville", "Atlanta", "van-53", 1),
    ("Atlanta", "Indianapolis", "van-53", 1),
    ("Indianapolis", "Pittsburgh", "van-48", 1),
    ("Pittsburgh", "Chicago", "van-53", 1),
    # A tour on two kinds of reefer: one change by Midwest, or three by the others.
    ("Chicago", "Pittsburgh", "reefer-48", 1),
    ("Pittsburgh", "Baltimore", "reefer-53", 1),
    ("Baltimore", "Memphis", "reefer-53", 1),
    ("Memphis", "Chicago", "reefer-53", 1),
    # Out on a pup and back on a van: only the pup can change.
    ("Chicago", "Milwaukee", "pup-28", 2),
    ("Milwaukee", "Chicago", "van-48", 2),
    ("Milwaukee", "Indianapolis", "pup-28", 2),
    ("Indianapolis", "Milwaukee", "van-48", 2),
    ("Atlanta", "Memphis", "pup-28", 1),
    ("Memphis", "Atlanta", "van-48", 1),
    ("Baltimore", "Richmond", "pup-28", 1),
    ("Richmond", "Baltimore", "van-48", 1),
    # Round trips that are in balance already.
    ("Atlanta", "Memphis", "van-53", 2),
    ("Memphis", "Atlanta", "van-53", 2),
    ("Pittsburgh", "Baltimore", "pup-28", 2),
    ("Baltimore", "Pittsburgh", "pup-28", 2),
    ("Chicago", "Milwaukee", "reefer-48", 1),
    ("Milwaukee", "Chicago", "reefer-48", 1),
    # One-way loads, which no substitution can balance.
    ("Baltimore", "Richmond", "van-53", 2),
    ("Atlanta", "Nashville", "reefer-53", 1),
)


def tiny_tables(rng: np.random.Generator, monday: datetime) -> Tables:
    """The lanes and types are fixed; only departures and volumes are drawn."""
    nodes = pl.DataFrame(
        _NODES, schema=["node", "scheduler", "kind", "latitude", "longitude"], orient="row"
    )
    compatible = np.array(
        [[other in (name, *others) for other in _FLEET] for name, (_, others) in _FLEET.items()]
    )
    return Tables(_moves(nodes, rng, monday), nodes, compatibility_frame(list(_FLEET), compatible))


def _moves(nodes: pl.DataFrame, rng: np.random.Generator, monday: datetime) -> pl.DataFrame:
    moves = pl.DataFrame(
        [move[:3] for move in _MOVES for _ in range(move[3])],
        schema=["origin", "destination", "equipment"],
        orient="row",
    )
    origin, destination = (
        moves[end].cast(pl.Enum(nodes["node"])).to_physical().to_numpy()
        for end in ("origin", "destination")
    )
    miles = road_miles(
        nodes["latitude"].to_numpy(), nodes["longitude"].to_numpy(), origin, destination
    )
    sizes = np.array([SIZES.index(_FLEET[name][0]) for name in moves["equipment"]])
    volume = loads.draw_volumes(sizes, rng)
    return (
        moves.with_columns(
            departure=loads.departures(
                loads.draw_minutes(np.full(moves.height, 14.0), rng), monday
            ),
            miles=np.rint(miles).astype(np.int32),
            volume=volume,
            size=loads.required_sizes(volume),
        )
        .sort("departure", maintain_order=True)
        .with_row_index("move_id", offset=1)
        .cast({"move_id": pl.String})
        .pipe(loads.with_arrivals)
    )
