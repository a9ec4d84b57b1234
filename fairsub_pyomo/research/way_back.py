"""From the solution of an exported model, and its map, to a plan."""

from pathlib import Path

import numpy as np
import polars as pl

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.placement import place
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.research.export import legend_of
from fairsub_pyomo.research.outside_plan import whole_amounts
from fairsub_pyomo.research.solution_files import read_solution_file
from fairsub_pyomo.research.whole_model import Variables, variables_of
from fairsub_pyomo.tables.formats.formulas import guarded

_OTHER_MODEL = "Give --map the map of the model that was solved."


def plan_in_solution(instance: Instance, solution: Path, legend: Path) -> Plan:
    given = read_solution_file(solution)
    variables = _variables_in(instance, legend)
    values = np.zeros(len(variables.group))
    if (last := max(given, default=-1)) >= len(values):
        raise InputError(f"{solution} has x_{last}, which {legend} lacks. {_OTHER_MODEL}")
    values[list(given)] = list(given.values())
    amounts = whole_amounts(values, lambda k: f"{solution}: x_{k}")
    used = np.bincount(variables.group, amounts, len(variables.count))
    if np.any(used != 1 if variables.per_move else used > variables.count):
        raise InputError(f"{solution} does not give each move one type. {_OTHER_MODEL}")
    rulebook, switches = variables.rulebook, variables.switches
    (index,) = np.nonzero(amounts[: len(switches)])
    choice = Choice(index, amounts[index])
    placed = place(instance.network, variables.groups, switches, choice, None, rulebook.timeline)
    return Plan.joined([placed, rulebook.fixed])


def _variables_in(instance: Instance, path: Path) -> Variables:
    """The map names only the first move of each group, so the groups are formed again.

    They depend on the formulation, and on whether cost counts. The map must equal one outcome.
    """
    try:
        legend = pl.read_csv(path.read_bytes(), infer_schema=False)
        per_move = (legend["from_equipment"] == legend["to_equipment"]).any()
    except (OSError, pl.exceptions.PolarsError) as error:
        raise InputError(
            f"{path} cannot be read as a map. Give --map the NAME.map.csv that export wrote."
        ) from error
    by_cost = not per_move and instance.network.fleet.costs is not None
    for burden in ("changes", "cost")[: 1 + by_cost]:
        options = Options(method="per-move" if per_move else "auto", burden=burden)
        variables = variables_of(instance, options)
        if guarded(legend_of(variables)).cast(pl.String).equals(legend):
            return variables
    raise InputError(
        f"{path} is not a map of these moves. Give the tables and input flags that export had."
    )
