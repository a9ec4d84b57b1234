"""Nodes on a map: one region per scheduler, each with hubs, centres and locals."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.synthetic.classes import SizeClass

KINDS = ("hub", "centre", "local")
HUB, CENTRE, LOCAL = range(3)

_LARGEST_REGION = 90
_MAP_MIDDLE = np.array([38.5, -97.0])
_REGION_DEGREES = np.array([3.4, 4.4])
_ROAD_MILES_PER_RADIAN = 3_959 * 1.2


@dataclass(frozen=True, eq=False)
class Sites:
    """One entry per node. A region's nodes are consecutive, and its first is its main hub."""

    scheduler: Ints
    kind: Ints
    latitude: Floats
    longitude: Floats
    activity: Floats
    """How much traffic the node attracts, relative to the others."""

    def miles(self, origin: Ints, destination: Ints) -> Floats:
        return road_miles(self.latitude, self.longitude, origin, destination)


def road_miles(latitude: Floats, longitude: Floats, origin: Ints, destination: Ints) -> Floats:
    """The great circle between two nodes, and a fifth more for detours."""
    north, east = np.radians(latitude), np.radians(longitude)
    haversine = (
        np.sin((north[origin] - north[destination]) / 2) ** 2
        + np.cos(north)[origin]
        * np.cos(north)[destination]
        * np.sin((east[origin] - east[destination]) / 2) ** 2
    )
    return np.maximum(2 * np.arcsin(np.sqrt(haversine)) * _ROAD_MILES_PER_RADIAN, 1)


def draw_sites(figures: SizeClass, rng: np.random.Generator) -> Sites:
    sizes = _region_sizes(figures, rng)
    scheduler = np.repeat(np.arange(figures.schedulers), sizes)
    first_node = sizes.cumsum() - sizes
    place_in_region = (np.arange(figures.nodes) - first_node[scheduler]) / sizes[scheduler]
    kind = np.digitize(place_in_region, [0.05, 0.3])
    scatter = np.array([0.12, 0.25, 0.3])[kind, None] * rng.normal(size=(figures.nodes, 2))
    position = _MAP_MIDDLE + _REGION_DEGREES * (
        _region_middles(figures.schedulers, rng)[scheduler] + scatter
    )
    activity = (
        np.array([10.0, 3.0, 1.0])[kind]
        * rng.lognormal(0, 0.35, figures.nodes)
        * rng.lognormal(0, 0.15, figures.schedulers)[scheduler]
    )
    latitude, longitude = position.round(4).T
    return Sites(scheduler, kind, latitude, longitude, activity)


def _region_sizes(figures: SizeClass, rng: np.random.Generator) -> Ints:
    """From half to one and a half times the mean, within the paper's 90 nodes where possible."""
    room = (_LARGEST_REGION - 1) * figures.schedulers / figures.nodes - 1
    spread = room if 0 <= room < 0.5 else 0.5
    weights = rng.permutation(np.linspace(1 - spread, 1 + spread, figures.schedulers))
    ends = np.rint(weights.cumsum() / weights.sum() * figures.nodes).astype(np.int64)
    return np.diff(ends, prepend=0)


def _region_middles(regions: int, rng: np.random.Generator) -> Floats:
    """A shaken grid about twice as wide as it is high, in units of one region."""
    columns = int(np.ceil(np.sqrt(2 * regions)))
    grid = np.column_stack(np.divmod(np.arange(regions), columns))
    return grid - grid.mean(axis=0) + rng.uniform(-0.2, 0.2, grid.shape)
