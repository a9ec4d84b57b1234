"""A stage's whole Pyomo model as a file for other solvers, with what each variable stands for."""

from importlib import import_module
from pathlib import Path

import polars as pl
from pyomo.opt import ProblemFormat

from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.research.labels import Labeller
from fairsub_pyomo.research.whole_model import Variables, WholeStage
from fairsub_pyomo.tables.plans.changes import changes_frame

FORMATS = {
    ".lp": (ProblemFormat.cpxlp, {}),
    # Minimising is the default in MPS, and GLPK refuses the section that says so.
    ".mps": (ProblemFormat.mps, {"skip_objective_sense": True}),
}


def legend_of(variables: Variables) -> pl.DataFrame:
    """A row for each of the variables `x_0`, `x_1` and so on."""
    instance, group = variables.instance, variables.group
    entries = Plan(variables.row[group], variables.equipment, variables.count[group])
    return changes_frame(instance.source.cells, instance.columns, instance.network, entries).select(
        pl.format("x_{}", pl.int_range(pl.len())).alias("variable"),
        *("origin", "destination", "scheduler", "from_equipment", "to_equipment"),
        pl.col("count").alias("moves"),
        pl.col("move_id").alias("first_move_id"),
    )


def write_model(whole: WholeStage, path: Path) -> None:
    import_module("pyomo.environ")  # Registers the writers.
    format_, settings = FORMATS[path.suffix.lower()]
    whole.model.write(str(path), format=format_, io_options={"labeler": Labeller(whole)} | settings)
