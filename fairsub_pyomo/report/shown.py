"""What the page needs to know of one plan."""

from dataclasses import dataclass

import polars as pl

from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline


@dataclass(frozen=True, eq=False)
class ShownPlan:
    summary: Summary
    plan: Plan
    changes: pl.DataFrame
    """The rows of changes.csv."""
    timeline: Timeline | None = None
    runs: pl.DataFrame | None = None
    """The empty runs before and after, in the form of `EmptyMiles.runs`, if they are known."""
    withdrawn: pl.DataFrame | None = None
    """The rows of withdrawn.csv, for a re-plan. Its `changes` then have a `state`."""
