"""The prices of a plan's bounds, and what they say that a unit of equipment is worth."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.options import Options
from fairsub_pyomo.pricing.bound import Certificate
from fairsub_pyomo.pricing.generation import SwitchGenerator
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.unlisted import PriceMap
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.matrix import distance_matrix
from fairsub_pyomo.search.posing import Candidates, pose
from fairsub_pyomo.tables.values.names import decode

PRICES_FILE = "prices.csv"


@dataclass(frozen=True, eq=False)
class Grounds:
    """What a search bounded, in order, under the names `imbalance`, `miles` and `objective`."""

    options: Options
    goals: Mapping[str, Goal]
    certificates: Mapping[str, Certificate]
    """Those that the search priced. The solver proved the others."""
    alone: bool
    """Whether the goals follow from the options alone, as they do not in a portfolio."""


@dataclass(frozen=True, eq=False)
class Priced:
    candidates: Candidates
    goals: Mapping[str, Goal]
    certificates: Mapping[str, Certificate]


def posed(instance: Instance, options: Options) -> Candidates:
    """The full problem on pooled groups, which every price refers to."""
    roads = distance_matrix(read_distances(instance)) if options.seeks_miles else ()
    plain = replace(options, method="auto", pruning="safe")
    return pose(instance.rulebook.plus(options.rules), plain, *roads)


def price(instance: Instance, grounds: Grounds) -> Priced:
    """The search's prices, and new ones for the goals that it left to the solver."""
    options, found = grounds.options, dict(grounds.certificates)
    candidates, deadline = posed(instance, options), time.monotonic() + options.time_limit
    if found.keys() != grounds.goals.keys():
        given = options.seed, 0.0, lambda: time.monotonic() > deadline
        switches, catalogue = candidates.switches, candidates.catalogue
        pricer = (
            SwitchGenerator(catalogue, switches, *given) if catalogue else Pricer(switches, *given)
        )
        for name, goal in grounds.goals.items():
            fresh = pricer.bound(goal, np.inf)
            found[name] = max(found.get(name, fresh), fresh, key=lambda each: each.bound)
    return Priced(candidates, grounds.goals, {name: found[name] for name in grounds.goals})


def worth(instance: Instance, priced: Priced) -> pl.DataFrame:
    """Per node and unit, by how much one more unit would lower each goal's bound.

    A goal holds those before it, which the unit also helps. That part is not counted again.
    """
    network, cells = instance.network, priced.candidates.switches.cells
    node, unit = np.divmod(cells, max(len(network.unit_names), 1))
    columns: dict[str, Floats] = {}
    for name, certificate in priced.certificates.items():
        prices = certificate.prices
        own = prices.of_net.copy()
        if priced.candidates.catalogue and certificate.cells is not None:
            own = PriceMap(network, certificate.cells, own).at(cells)
        if "imbalance" in columns:
            own += np.abs(prices.cell).max(initial=0) * columns["imbalance"]
        if "miles" in columns:
            own += prices.mile * columns["miles"]
        columns[name] = -own / certificate.scale
    return pl.DataFrame(
        {
            "node": decode(network.node_names, node).cast(pl.String),
            "equipment": decode(network.unit_names, unit).cast(pl.String),
            **{name: values.round(4) + 0.0 for name, values in columns.items()},
        }
    )
