"""Empty miles that nobody asked for, which must neither slow a run nor stop it."""

import logging

import numpy as np

from fairsub_pyomo.core.balance import flows
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.repositioning.direct import ASSIGNED_UP_TO
from fairsub_pyomo.repositioning.distances import find_distances, has_distance_columns
from fairsub_pyomo.repositioning.gauge import Gauge

logger = logging.getLogger("fairsub_pyomo")

_MOST_WORK = 600_000
"""In pairs of a surplus unit and a missing one. That many take about a fifth of a second."""
_MOST_CELLS = 20_000_000
_WORK_PER_KIND = 3_000
_LANES_PER_WORK = 30
"""The lanes that a search for shortest paths covers in the time of one such pair."""


def unasked_gauge(instance: Instance, options: Options) -> Gauge | None:
    """None if the instance has no sound distances, or is too large."""
    if not has_distance_columns(instance) or not is_quick(instance.network):
        return None
    try:
        if (distances := find_distances(instance)) is None:
            return None
        gauge = Gauge(instance.network, distances, options)
        _ = gauge.before  # Loads the libraries, for which there is no time after Ctrl-C.
    except FairsubError as error:
        logger.warning("Empty %s are left out. %s", instance.distance_unit, error)
        return None
    return gauge


def is_too_large(instance: Instance) -> bool:
    """Whether its size alone keeps the empty miles out."""
    return has_distance_columns(instance) and not is_quick(instance.network)


def is_quick(network: Network) -> bool:
    """Judged by size and never by the clock, so that the same input gives the same output."""
    if network.cell_count > _MOST_CELLS:
        return False
    net = flows(network)
    node, unit = np.divmod(net.cells[net.values > 0], max(len(network.unit_names), 1))
    units = np.bincount(unit, net.values[net.values > 0])
    lanes = min(len(network.count), len(network.node_names) ** 2 // 2)
    paths = len(np.unique(node)) * lanes / _LANES_PER_WORK
    work = units @ units + _WORK_PER_KIND * np.count_nonzero(units) + paths
    return bool(units.max(initial=0) <= ASSIGNED_UP_TO and work <= _MOST_WORK)
