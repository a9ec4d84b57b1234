"""How far an empty unit has to go, by great circle or over the lanes."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.models import scipy_import  # noqa: F401  Must come before SciPy.
from fairsub_pyomo.options import check_choice
from fairsub_pyomo.repositioning.coordinates import has_listed_coordinates, read_coordinates
from fairsub_pyomo.tables.values.numbers import numbers
from fairsub_pyomo.tables.values.text import refuse_values

# isort: split
from scipy.sparse import csr_array

DISTANCES = ("auto", "coordinates", "lanes")
EARTH_RADIUS = {"miles": 3958.7613, "km": 6371.0088}
"""The mean radius."""
MAX_LANE_MILES = 1_000_000
_REMEMBERED = 50_000_000
_SEARCHES_AT_ONCE = 32


class Distances(Protocol):
    name: str
    unit: str
    """`miles` or `km`."""
    region: Ints
    """Per node. A unit can go between two nodes only if they are in the same region."""

    def between(self, sources: Ints, sinks: Ints, check: Callable[[], None]) -> Floats:
        """Sources × sinks, in `unit`. `check` is called now and then, and may raise."""


class GreatCircles:
    name = "coordinates"

    def __init__(self, degrees: Floats, unit: str) -> None:
        self.unit = unit
        north, east = np.radians(degrees.T)
        flat = np.cos(north)
        self._point = np.column_stack([flat * np.cos(east), flat * np.sin(east), np.sin(north)])
        self.region: Ints = np.where(np.isnan(north + east), np.arange(len(north)), -1)

    def between(self, sources: Ints, sinks: Ints, check: Callable[[], None]) -> Floats:
        from scipy.spatial.distance import cdist  # Slow to load.

        check()
        chord = cdist(self._point[sources], self._point[sinks])
        return 2 * EARTH_RADIUS[self.unit] * np.arcsin(np.minimum(chord / 2, 1))


class LanePaths:
    """Shortest paths, where a lane may be driven both ways at the least miles stated for it."""

    name = "lanes"

    def __init__(
        self, nodes: int, origin: Ints, destination: Ints, miles: pl.Series, unit: str
    ) -> None:
        from scipy.sparse import csgraph  # Slow to load.

        self.unit = unit
        lanes = (
            pl.LazyFrame({"origin": origin, "destination": destination, "miles": miles})
            .drop_nulls()
            .group_by(
                low=pl.min_horizontal("origin", "destination"),
                high=pl.max_horizontal("origin", "destination"),
            )
            .agg(pl.col("miles").min())
            .collect(engine="streaming")
        )
        low, high, length = (column.to_numpy() for column in lanes)
        self._graph = csr_array((length, (low, high)), (nodes, nodes))
        self._known: dict[int, Floats] = {}
        self.region: Ints = csgraph.connected_components(self._graph, directed=False)[1]

    def between(self, sources: Ints, sinks: Ints, check: Callable[[], None]) -> Floats:
        from scipy.sparse import csgraph

        miles = np.empty((len(sources), len(sinks)))
        for start in range(0, len(sources), _SEARCHES_AT_ONCE):
            check()
            batch = sources[start : start + _SEARCHES_AT_ONCE].tolist()
            if len(self._known) * len(self.region) > _REMEMBERED:
                self._known.clear()
            if new := [node for node in batch if node not in self._known]:
                rows = csgraph.dijkstra(self._graph, directed=False, indices=new)
                self._known.update(zip(new, rows, strict=True))
            miles[start : start + len(batch)] = [self._known[node][sinks] for node in batch]
        return miles


def has_distance_columns(instance: Instance) -> bool:
    """Whether there may be distances. No value is read."""
    in_moves = {"miles", "origin_latitude", "destination_latitude"} & set(instance.source.columns)
    return bool(in_moves) or has_listed_coordinates(instance)


def find_distances(instance: Instance, distance: str = "auto") -> Distances | None:
    """`auto` takes the nodes table's coordinates, else the lanes, else the moves' coordinates."""
    check_choice("distance", distance, DISTANCES)
    unit = instance.distance_unit
    degrees = None if distance == "lanes" else read_coordinates(instance)
    by_lane = degrees is None or not has_listed_coordinates(instance)
    if by_lane and distance != "coordinates" and (miles := _lane_miles(instance)) is not None:
        network = instance.network
        return LanePaths(len(network.node_names), network.origin, network.destination, miles, unit)
    return None if degrees is None else GreatCircles(degrees, unit)


def read_distances(instance: Instance, distance: str = "auto") -> Distances:
    """`find_distances`, which says what to add if there are none."""
    if found := find_distances(instance, distance):
        return found
    unit = instance.distance_unit
    ways = {
        "coordinates": "latitude and longitude in the nodes table, or origin_latitude, "
        "origin_longitude, destination_latitude and destination_longitude in the moves",
        "lanes": "miles in the moves",
    }
    needed = ways.get(distance) or ", or ".join(ways.values())
    raise InputError(
        f"Empty {unit} need distances, and the instance has no values for {needed}. "
        "Add them, or name their columns with --column ROLE=NAME."
        + (f" The role of a length in {unit} is also miles." if unit != "miles" else "")
    )


def _lane_miles(instance: Instance) -> pl.Series | None:
    source = instance.source
    if "miles" not in source.columns:
        return None
    table, column = source.table, source.cells[source.column_of("miles")]
    remedy = f"Write a number from 0 to {MAX_LANE_MILES:,}, or leave it blank."
    miles = numbers(table, column, remedy)
    refuse_values(table, column, ~miles.is_between(0, MAX_LANE_MILES), remedy)
    return miles if miles.count() else None
