"""An airline's week, in which each vehicle flies its own chain of moves with short turns."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.synthetic import loads
from fairsub_pyomo.synthetic.frames import compatibility_frame
from fairsub_pyomo.synthetic.order import Order
from fairsub_pyomo.synthetic.sites import road_miles
from fairsub_pyomo.synthetic.tables import Tables

# Smallest first. Each type may replace its neighbours in this list.
_TYPES = ("jet-070", "jet-100", "jet-140", "jet-180", "jet-220")
_FLEET_SHARES = (0.10, 0.15, 0.35, 0.30, 0.10)
_USUAL_MILES = np.array([300, 450, 700, 900, 1_200])
_LEAST_TURN_MINUTES = np.array([25, 30, 35, 40, 50])

_DAY = 24 * 60
_FIRST_WAVE, _LAST_DEPARTURE = 6 * 60, 22 * 60
_WARM_UP_DAYS = 2
_HOMEWARD_SHARE = 0.85
_DETOUR = 1.2
"""What `road_miles` adds to the great circle."""


@dataclass(frozen=True, eq=False)
class Airline:
    """The hubs come first among the nodes."""

    nodes: pl.DataFrame
    hubs: int
    miles: Ints
    """`[origin, destination]`."""
    onward: Floats
    """`[type, origin, destination]`: the cumulative chance of flying there next."""


def rotations(order: Order) -> Tables:
    airline = draw_airline(order.moves, order.map_rng)
    return rotation_tables(airline, order.moves, order.week_rng, order.monday)


def draw_airline(moves: int, rng: np.random.Generator) -> Airline:
    """About a node per 100 moves, one in 13 of them a hub. A scheduler has a hub's region."""
    count = min(max(moves // 100, 9), 400)
    hubs = max(count // 13, 3)
    latitude, longitude = rng.uniform(30, 47, count), rng.uniform(-110, -80, count)
    node = np.arange(count)
    miles = np.rint(road_miles(latitude, longitude, node[:, None], node) / _DETOUR).astype(np.int32)
    is_hub, region = node < hubs, miles[:, :hubs].argmin(axis=1)

    # Spokes fly to hubs only, and mostly to their own. Large types fly the long lanes.
    demand = np.where(is_hub, 4.0, rng.lognormal(0, 0.8, count))
    served = (is_hub[:, None] | is_hub) & (node[:, None] != node)
    appeal = served * demand * np.where(region[:, None] == region, 3, 1)
    appeal = appeal * np.exp(-(np.log(miles / _USUAL_MILES[:, None, None]) ** 2))
    onward = appeal.cumsum(axis=2)
    nodes = pl.DataFrame(
        {
            "node": [f"{'H' if at < hubs else 'A'}{at + 1:03}" for at in node],
            "scheduler": [f"S{code + 1:02}" for code in region],
            "kind": np.where(is_hub, "hub", "spoke"),
            "latitude": latitude.round(4),
            "longitude": longitude.round(4),
        }
    )
    return Airline(nodes, hubs, miles, onward / onward[:, :, -1:])


def rotation_tables(
    airline: Airline, moves: int, rng: np.random.Generator, monday: datetime
) -> Tables:
    """Exactly `moves` moves: whole chains, of which only the last is cut short.

    Imbalance arises where vehicles end the week elsewhere than they began it.
    """
    # Every vehicle flies at least twice a day, so these are enough.
    legs = _fly(airline, moves // 14 + 1, rng).sort("vehicle", "leaves").head(moves)
    legs = legs.sort("leaves", "vehicle")
    names, rung = airline.nodes["node"], np.arange(len(_TYPES))
    frame = pl.DataFrame(
        {
            "move_id": pl.int_range(1, legs.height + 1, eager=True).cast(pl.String),
            "origin": names.gather(legs["origin"]),
            "destination": names.gather(legs["destination"]),
            "equipment": pl.Series(_TYPES).gather(legs["type"]),
            "departure": loads.departures(legs["leaves"].to_numpy(), monday),
            "arrival": loads.departures(legs["lands"].to_numpy(), monday),
            "miles": airline.miles[legs["origin"].to_numpy(), legs["destination"].to_numpy()],
            "vehicle": "V" + (legs["vehicle"] + 1).cast(pl.String).str.zfill(3),
        }
    )
    return Tables(frame, airline.nodes, compatibility_frame(_TYPES, abs(rung[:, None] - rung) <= 1))


def _fly(airline: Airline, vehicles: int, rng: np.random.Generator) -> pl.DataFrame:
    """All vehicles fly a leg at a time. They start early, so that Monday is like any other day."""
    kind = rng.choice(len(_TYPES), vehicles, p=_FLEET_SHARES)
    size = 1 / np.arange(1, airline.hubs + 1)
    base = rng.choice(airline.hubs, vehicles, p=size / size.sum())
    at, ready = base, np.full(vehicles, -_WARM_UP_DAYS * _DAY)
    legs = []
    while ready.min() < 7 * _DAY:
        leaves = _after_the_night(ready, rng)
        to = (airline.onward[kind, at] <= rng.random((vehicles, 1))).sum(axis=1)
        to = np.where((at != base) & (rng.random(vehicles) < _HOMEWARD_SHARE), base, to)
        # Half an hour of taxiing and climbing, and 480 miles an hour.
        lands = leaves + _to_five(30 + airline.miles[at, to] / 8)
        leg = {"origin": at, "destination": to, "leaves": leaves, "lands": lands}
        legs.append(pl.DataFrame({"vehicle": np.arange(vehicles), "type": kind, **leg}))
        # At a hub, a vehicle also waits for connecting passengers.
        wait = rng.exponential(np.where(to < airline.hubs, 30, 8))
        at, ready = to, lands + _LEAST_TURN_MINUTES[kind] + _to_five(wait)
    return pl.concat(legs).filter(pl.col("leaves").is_between(0, 7 * _DAY, closed="left"))


def _after_the_night(ready: Ints, rng: np.random.Generator) -> Ints:
    """A vehicle that is ready too late stays where it is, and leaves with the morning's wave."""
    day, minute = np.divmod(ready, _DAY)
    late = minute > _LAST_DEPARTURE
    morning = (day + late) * _DAY + _FIRST_WAVE + _to_five(rng.uniform(0, 120, len(ready)))
    return np.where(late | (minute < _FIRST_WAVE), morning, ready)


def _to_five(minutes: Floats) -> Ints:
    return 5 * np.rint(minutes / 5).astype(np.int64)
