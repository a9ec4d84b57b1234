"""From the values that an outside solver gave `x` to a checked list of changes."""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.results.verification import Verification, verify
from fairsub_pyomo.rollout.work_list import work_list
from fairsub_pyomo.rules.rule import Rule
from fairsub_pyomo.tables.plans.changes import changes_frame, consolidated

WHOLE = 1e-4
"""How far from a whole number a solver's integer may be."""


def whole_amounts(values: Floats, name: Callable[[int], str]) -> Ints:
    amounts = np.rint(values)
    if len(wrong := np.flatnonzero(~(np.abs(values - amounts) <= WHOLE) | (amounts < 0))):
        raise InputError(
            f"{name(int(wrong[0]))} is {values[wrong[0]]:g}, which is not a whole number of moves. "
            "A fractional solution is no plan: solve the model with x integer, on a MIP solver."
        )
    return amounts.astype(np.int64)


def checked_changes(
    instance: Instance, plan: Plan, rules: Sequence[Rule] = ()
) -> tuple[pl.DataFrame, Verification]:
    """The rows of changes.csv, and what `verify` says of them. An invalid plan is refused."""
    plan, tables = consolidated(plan), (instance.source.cells, instance.columns, instance.network)
    verdict = verify(instance, changes_frame(*tables, plan), rules)
    if not verdict.ok:
        raise InputError(f"The solution does not pass verify. {verdict}")
    return work_list(*tables, plan, instance.source, instance.rulebook.timeline), verdict
