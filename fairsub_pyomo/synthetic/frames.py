"""From a carrier and a week's counts to named tables, with one row per move."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.synthetic import loads
from fairsub_pyomo.synthetic.carrier import Carrier
from fairsub_pyomo.synthetic.fleet import equipment_names, equipment_sizes
from fairsub_pyomo.synthetic.habits import TYPES_PER_LANE
from fairsub_pyomo.synthetic.sites import KINDS, Sites


def moves_frame(
    carrier: Carrier, counts: Ints, rng: np.random.Generator, monday: datetime
) -> pl.DataFrame:
    """The week's moves in order of departure, with whole numbers for ids and coded names."""
    lanes, habits, types = carrier.lanes, carrier.habits, carrier.figures.equipment
    peak_hour = habits.peak_hour[carrier.sites.scheduler[lanes.origin, None], habits.equipment]
    group = np.repeat(np.arange(counts.size, dtype=np.int32), counts.ravel())
    minutes = loads.draw_minutes(peak_hour.ravel()[group], rng)
    order = np.argsort(minutes, kind="stable")
    group, minutes = group[order], minutes[order]
    del order

    lane, equipment = group // TYPES_PER_LANE, habits.equipment.ravel()[group]
    volume = loads.draw_volumes(equipment_sizes(types)[equipment], rng)
    names = _node_names(carrier.sites).to_list()
    return pl.DataFrame(
        {
            "move_id": pl.int_range(1, len(group) + 1, eager=True),
            "origin": coded(names, lanes.origin).gather(lane),
            "destination": coded(names, lanes.destination).gather(lane),
            "equipment": coded(equipment_names(types), equipment),
            "departure": loads.departures(minutes, monday),
            "miles": np.rint(lanes.miles).astype(np.int32)[lane],
            "volume": volume,
            "size": loads.required_sizes(volume),
        }
    ).pipe(loads.with_arrivals)


def coded(names: Sequence[str], codes: Ints) -> pl.Series:
    """The name of each code, in a fraction of the memory that text takes."""
    return pl.Series(names, dtype=pl.Enum(names)).gather(codes)


def nodes_frame(sites: Sites) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "node": _node_names(sites),
            "scheduler": [f"S{code + 1:02}" for code in sites.scheduler],
            "kind": pl.Series(KINDS).gather(sites.kind),
            "latitude": sites.latitude,
            "longitude": sites.longitude,
        }
    )


def compatibility_frame(names: Sequence[str], compatible: Bools) -> pl.DataFrame:
    """A 0/1 matrix: a row per planned type, and a column per type that may replace it."""
    columns = dict(zip(names, compatible.T.astype(np.int8), strict=True))
    return pl.DataFrame({"equipment": names, **columns})


def _node_names(sites: Sites) -> pl.Series:
    """The kind's initial and a running number, such as `H0001`."""
    return pl.Series([f"{KINDS[kind][0].upper()}{n:04}" for n, kind in enumerate(sites.kind, 1)])
