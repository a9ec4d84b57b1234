"""What a figure is drawn from."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from fairsub_pyomo.core.network import Network
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.report.roles import sweep
from fairsub_pyomo.report.shown import ShownPlan


@dataclass(frozen=True, eq=False)
class View:
    """The page's plans, with one of them on show."""

    instance: Instance
    plans: Mapping[str, ShownPlan]
    """By name, from the shortest to the longest."""
    chosen: str
    table: pl.DataFrame | None = None
    """The rows of portfolio.csv."""

    @property
    def network(self) -> Network:
        return self.instance.network

    @property
    def shown(self) -> ShownPlan:
        return self.plans[self.chosen]

    @property
    def shortest(self) -> str:
        return next(iter(self.plans))

    def swept(self, weight: str) -> dict[float, str]:
        """The plan that each value of alpha or omega gave."""
        if self.table is None:
            return {}
        found, names = sweep([each.split() for each in self.table["roles"]], weight), [*self.plans]
        return {v: names[int(k)] for v, k in zip(found["weight"], found["plan"], strict=True)}
