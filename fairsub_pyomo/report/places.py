"""Where the nodes stand on the page's map."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.repositioning.coordinates import read_coordinates

logger = logging.getLogger("fairsub_pyomo")

_PER_DEGREE = {"miles": 69.0934, "km": 111.1951}
"""The length of a degree of latitude."""


@dataclass(frozen=True, eq=False)
class Places:
    degrees: Floats | None = None
    """As `read_coordinates` gives them."""
    unit: str = "miles"
    fault: str = ""
    """Why the coordinates could not be read."""
    doubts: Sequence[str] = ()
    """The warnings that reading them gave."""


def node_places(instance: Instance) -> Places:
    """Faulty coordinates cost the map, and never the page."""
    doubts: list[str] = []

    def divert(record: logging.LogRecord) -> bool:
        """Warnings go beside the map. A run that measured distances has logged them once."""
        if own := record.module == "coordinates":
            doubts.append(record.getMessage())
        return not own

    logger.addFilter(divert)
    try:
        return Places(read_coordinates(instance), instance.distance_unit, doubts=doubts)
    except InputError as error:
        logger.warning("The page has no map. %s", error)
        return Places(fault=str(error))
    finally:
        logger.removeFilter(divert)


def map_content(places: Places) -> dict[str, Any] | None:
    """Each node's distance east and north of the middle, or None for a node with no position.

    The projection is equirectangular, with the same scale both ways at the middle latitude.
    """
    if places.degrees is None:
        return None
    placed = ~np.isnan(places.degrees).any(axis=1)
    north, east = places.degrees[placed].T
    east = _unbroken(east)
    middle = (north.min() + north.max()) / 2
    across = (east - (east.min() + east.max()) / 2) * np.cos(np.radians(middle))
    points = np.full((2, len(places.degrees)), np.nan)
    points[:, placed] = (np.array([across, north - middle]) * _PER_DEGREE[places.unit]).round(3)
    x, y = pl.DataFrame(points, orient="col").fill_nan(None).to_dict(as_series=False).values()
    return {"x": x, "y": y, "latitude": float(middle), "unit": places.unit, "doubts": places.doubts}


def _unbroken(east: Floats) -> Floats:
    """Degrees east of the widest stretch with no node, so that the date line splits nothing."""
    rising = np.sort(east % 360)
    western = rising[np.diff(rising, prepend=rising[-1] - 360).argmax()]
    return np.asarray((east % 360 - western) % 360)
