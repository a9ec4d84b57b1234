"""Warnings for planned moves that already break a limit."""

import logging
from collections.abc import Iterator

import numpy as np

from fairsub_pyomo.core.network import Bools, Network
from fairsub_pyomo.tables.table import Table

logger = logging.getLogger("fairsub_pyomo")


def warn_of_breaches(moves: Table, network: Network) -> None:
    for broken, fault in _breaches(network):
        if broken.any():
            logger.warning(
                "%s: %s in %s. Such a move may keep its type.",
                moves.source,
                fault,
                moves.places(np.flatnonzero(broken)),
            )


def _breaches(network: Network) -> Iterator[tuple[Bools, str]]:
    rules, planned = network.rules, network.equipment
    if rules.barred is not None:
        barred = rules.barred[network.origin, planned] | rules.barred[network.destination, planned]
        yield barred, "the origin or destination cannot take the planned type"
    if rules.capacity is not None and rules.volume is not None:
        yield rules.volume > rules.capacity[planned], "the planned type cannot hold the volume"
    if rules.allowed is not None and rules.allowed_list is not None:
        yield ~rules.allowed[rules.allowed_list, planned], "the planned type is not on the list"
