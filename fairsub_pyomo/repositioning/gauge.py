"""The empty miles of any number of plans on one network."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from fairsub_pyomo.checking.mileage import EmptyMilesSummary, Repositioning
from fairsub_pyomo.core.balance import net_flows
from fairsub_pyomo.core.network import Floats, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.narrative.mileage import describe_empty_miles
from fairsub_pyomo.options import Options
from fairsub_pyomo.repositioning.direct import least_directly
from fairsub_pyomo.repositioning.distances import Distances
from fairsub_pyomo.repositioning.matrix import distance_matrix
from fairsub_pyomo.repositioning.runs import Least, Runs, empty_runs
from fairsub_pyomo.repositioning.scoring import score_runs

logger = logging.getLogger("fairsub_pyomo")


@dataclass(frozen=True, eq=False)
class EmptyMiles:
    """What `empty_miles` found. Printing it says so in words."""

    summary: EmptyMilesSummary
    runs: pl.DataFrame = field(repr=False)
    """`when` (before or after), `unit`, `origin`, `destination`, `count`, and `miles` or `km`."""

    def __str__(self) -> str:
        return describe_empty_miles(self.summary)


@dataclass(eq=False)
class Gauge:
    """Finds the runs for each unit's net flows only once, however many plans share them."""

    network: Network
    distances: Distances
    options: Options = field(default_factory=Options)
    check: Callable[[], None] = lambda: None
    """Is called now and then, and may raise."""
    least: Least = least_directly
    _known: dict[tuple[int, bytes], list[Runs]] = field(default_factory=dict, init=False)

    @cached_property
    def matrix(self) -> tuple[Floats, float]:
        """The distances that a search counts in, and what a unit out of reach costs there."""
        return distance_matrix(self.distances)

    @cached_property
    def before(self) -> tuple[Repositioning, pl.DataFrame]:
        return self._score(net_flows(self.network))

    def measure(self, plan: Plan) -> EmptyMiles:
        scored = {"before": self.before, "after": self._score(net_flows(self.network, plan))}
        before, after = scored["before"][0], scored["after"][0]
        proven = before.miles_bound == before.miles and after.miles_bound == after.miles
        saved = round(before.miles - after.miles, 3)
        comparable = before.units_unreached == after.units_unreached
        price, co2 = (
            None if rate is None else float(rate)
            for rate in (self.options.price_per_mile, self.options.co2_per_mile)
        )
        summary = EmptyMilesSummary(
            status="optimal" if proven else "feasible",
            distance=self.distances.name,
            before=before,
            after=after,
            miles_saved=saved,
            comparable=comparable,
            distance_unit=self.distances.unit,
            price_per_mile=price,
            co2_per_mile=co2,
            money_saved=round(saved * price, 2) if comparable and price is not None else None,
            co2_saved=round(saved * co2, 3) if comparable and co2 is not None else None,
        )
        runs = pl.concat(
            rows.select(pl.lit(when).alias("when"), pl.all()) for when, (_, rows) in scored.items()
        )
        return EmptyMiles(summary, runs.rename({"miles": self.distances.unit}))

    def _score(self, net: Ints) -> tuple[Repositioning, pl.DataFrame]:
        found, names = [], self.network.unit_names
        for unit, own in enumerate(net.T):
            if (key := (unit, own.tobytes())) not in self._known:
                title = f"Empty {self.distances.unit} for {names[unit]}"
                logger.info("%s, %d of %d", title, unit + 1, len(names))
                self._known[key] = empty_runs(unit, own, self.distances, self.least, self.check)
            found += self._known[key]
        return score_runs(self.network, net, found)
