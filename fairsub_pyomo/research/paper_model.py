"""The paper's model for any Pyomo solver, and the plan in it once it is solved."""

import logging
from importlib import import_module
from typing import Any

import numpy as np
import polars as pl
from pyomo.core import Any as Anything
from pyomo.core import Constraint, Param, value

from fairsub_pyomo.carry import options_of
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance, check_instance
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.options import Options, check_choice, check_number
from fairsub_pyomo.research.outside_plan import checked_changes, whole_amounts
from fairsub_pyomo.research.stage_goal import STAGES
from fairsub_pyomo.research.whole_model import whole_model
from fairsub_pyomo.tables.plans.changes import find_rows, move_facts, move_ids

logger = logging.getLogger("fairsub_pyomo")

_REFUSED = {
    "method": "It always builds the paper's formulation.",
    "ranker": "Its model is never pruned.",
    "stock": "Give that to read_instance or Instance.",
    "turnaround": "Give that to read_instance or Instance.",
}
_SLACK = 1e-4
"""The share of its size by which a solver's values may miss a constraint."""


def build_model(
    instance: Instance,
    stage: int | str = 1,
    imbalance: int | None = None,
    objective: str | Metric = Options.objective,
    **options: Any,
) -> Any:
    """A Pyomo `ConcreteModel` of the paper's formulation, with the instance's rules.

    `x[move_id, type]` is 1 if the move runs with that type. Indices are text, and the moves of a
    row with a count above 1 are "ID#1", "ID#2" and so on. `stage` is 1, 2 or "tie-break".
    Stage 2 minimises `objective` and keeps to `imbalance`. Without that, the instance is solved
    first to find it. The `options` are those of `solve`.
    """
    check_instance(instance)
    check_choice("stage", str(stage), STAGES)
    if refused := [name for name in options if name in _REFUSED]:
        raise InputError(f"build_model takes no {refused[0]}. {_REFUSED[refused[0]]}")
    if imbalance is not None:
        if str(stage) != "2":
            raise InputError("imbalance is for stage=2. Add that, or leave it out.")
        imbalance = _whole(imbalance)
    if str(stage) == "1" and objective != Options.objective:
        logger.warning("objective has no effect on Stage 1. Add stage=2 to minimise it.")
    chosen = options_of(options | {"objective": objective, "method": "per-move"})
    import_module("pyomo.environ")  # Registers the solvers and writers.
    whole = whole_model(instance, chosen, str(stage), imbalance)
    model = whole.model
    ids = move_ids(instance.source.cells, instance.columns, instance.network, whole.variables.row)
    named = dict(zip(model.arcs, ids.cast(pl.String), strict=True))
    model.move_id = Param(model.arcs, within=Anything, initialize=named)
    return model


def read_plan(instance: Instance, model: Any) -> pl.DataFrame:
    """The rows of changes.csv for a model from `build_model` that has been solved.

    The plan has passed `verify`. Whether it is optimal is for the solver to say.
    """
    check_instance(instance)
    if not all(hasattr(model, name) for name in ("x", "move_id")):
        raise InputError(f"model is a {type(model).__name__}. Give one that build_model made.")
    row = dict(zip(model.arcs, _rows(instance, model).tolist(), strict=True))
    pairs, values = list(model.x), [each.value for each in model.x.values()]
    if pairs and all(each is None for each in values):
        raise InputError(
            "The model has no solution. Solve it first, and check that the solver found one."
        )
    amounts = whole_amounts(
        np.array([each or 0.0 for each in values]), lambda k: f"x{list(pairs[k])}"
    )
    chosen = [pairs[k] for k in np.flatnonzero(amounts)]
    if amounts.max(initial=1) > 1 or sorted(a for a, _ in chosen) != sorted(row):
        raise InputError("The model's values do not give each move one type. Solve it again.")
    _check_constraints(model)
    code = {name: k for k, name in enumerate(instance.network.equipment_names)}
    changed = [(row[a], code[r]) for a, r in chosen if r != model.planned[a]]
    rows, equipment = np.array(changed, np.int64).reshape(-1, 2).T
    return checked_changes(instance, Plan.one_each(rows, equipment))[0]


def _whole(imbalance: Any) -> int:
    """Stage 1's objective, as a solver gives it, is a float that may be slightly off."""
    if isinstance(imbalance, float) and abs(imbalance - np.rint(imbalance)) < _SLACK:
        imbalance = round(imbalance)
    check_number("imbalance", imbalance, 0, 10**15, whole=True)
    return int(imbalance)


def _rows(instance: Instance, model: Any) -> Ints:
    """Each arc's row of the moves, if the model was built from these moves."""
    network = instance.network
    ids = pl.Series([model.move_id[a] for a in model.arcs], dtype=pl.String)
    rows = find_rows(instance.source.cells, instance.columns, network, ids)
    if (
        rows.min(initial=0) < 0
        or not np.array_equal(np.bincount(rows, minlength=len(network.count)), network.count)
        or not set(model.resources) <= set(network.equipment_names)
        or move_facts(network, rows).select("origin", "destination", "from_equipment").rows()
        != [(model.origin[a], model.destination[a], model.planned[a]) for a in model.arcs]
    ):
        raise InputError("The model has other moves. Give the instance that it was built from.")
    return rows


def _check_constraints(model: Any) -> None:
    """A solver that finds no solution leaves the values of an earlier solve in place."""
    for each in model.component_data_objects(Constraint, active=True):
        level = each(exception=False)
        if level is None:
            continue
        lower, upper = (level if end is None else value(end) for end in (each.lb, each.ub))
        if max(lower - level, level - upper) > _SLACK * max(10, abs(level)):
            raise InputError(
                f"The model's values break its constraint {each.name}. "
                "Solve it again, and check that the solver found a solution."
            )
