"""One solver call on behalf of a goal, and the checks on what comes back."""

import logging
import math

import numpy as np

from fairsub_pyomo.candidates.roads import CellRuns
from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.formulation import Formulation
from fairsub_pyomo.models.goal import TOLERANCE
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.run_choice import nearby_runs
from fairsub_pyomo.search.submodel import submodel
from fairsub_pyomo.solvers import Limits, Outcome, SolverError, Status

log = logging.getLogger(__name__)


def solve_subset(
    control: Control,
    incumbent: Incumbent,
    free: Ints,
    *,
    nodes: int | None = None,
    reach: int | None = None,
    runs: CellRuns | None = None,
) -> float:
    """Re-solve the switches in `free`. Returns a bound for the plans that differ only there.

    Where miles count, a search step with a node limit alters only the empty runs nearby.
    """
    switches, goal, plan = incumbent.switches, incumbent.goal, incumbent.choice
    if nodes and goal.miles is not None:
        # Miles are a knapsack, in which branching finds next to nothing.
        runs, nodes = nearby_runs(switches, plan, free), 1
    formulation = submodel(switches, goal, plan, free, reach, runs)
    return solve_model(control, incumbent, formulation, free, nodes)


def solve_model(
    control: Control,
    incumbent: Incumbent,
    formulation: Formulation,
    free: Ints,
    nodes: int | None = None,
) -> float:
    """Offer the solver's plan to `incumbent`. The first members of `x` are the switches `free`.

    With a node limit the call is a search step, and its own gap is no reason to stop early.
    """
    if control.stopped():
        return -math.inf
    goal, elastic = incumbent.goal, not incumbent.valid
    penalty = repair_price(incumbent) if elastic else 0.0
    seeking = elastic and goal.objective is None  # The model asks only for a valid plan.
    # With composites, proving the last few changes of a repair takes far longer than the repair.
    leeway = penalty if nodes and incumbent.switches.coarse is not None else 0.0
    limits = Limits(
        seconds=math.inf,
        relative_gap=0.0 if nodes or elastic else 0.99 * incumbent.relative_gap,
        absolute_gap=0.0 if seeking else max(0.99 * goal.step, leeway),
        nodes=nodes,
        target=incumbent.enough if math.isfinite(incumbent.enough) and not elastic else None,
    )
    posed = goal.around(incumbent.standing) if nodes else goal
    outcome = control.solve(formulation, posed, limits, penalty, incumbent.value)
    control.stopped()
    control.cut_short |= _timed_out(control, outcome, limits)
    log.debug(
        "%d variables, %d rows: %s %s, bound %g, %.2f + %.2f s",
        *(outcome.variables, outcome.constraints, outcome.status.name, outcome.objective),
        *(outcome.bound, outcome.build_seconds, outcome.solve_seconds),
    )
    if outcome.values is not None:
        amount = np.rint(outcome.values["x"][: len(free)]).astype(np.int64)
        if amount.min(initial=0) >= 0:
            incumbent.offer(incumbent.choice.without(free).plus(free, amount), ties=True)
    return checked_bound(outcome, incumbent) if posed is goal else -math.inf


def _timed_out(control: Control, outcome: Outcome, limits: Limits) -> bool:
    """An adapter may stop its solver well before the deadline, to leave time for the solution."""
    if outcome.status is not Status.LIMIT:
        return False
    found, target = outcome.objective, limits.target
    on_target = found is not None and target is not None and found <= target + TOLERANCE
    other_limit = limits.nodes or on_target or control.solver.settings.options
    late = control.remaining() < 2 * (outcome.build_seconds + outcome.solve_seconds)
    return control.remaining() < 1 or (late and not other_limit)


def checked_bound(outcome: Outcome, incumbent: Incumbent) -> float:
    """The solver's bound for a model that the plan in `incumbent` fits, unless it is absurd."""
    if outcome.status is Status.INFEASIBLE:
        raise _wrong("calls a model infeasible that has a valid plan")
    if incumbent.valid and outcome.bound > incumbent.value + 1e-4 + TOLERANCE * incumbent.value:
        raise _wrong(f"claims a bound of {outcome.bound:g} above a plan of {incumbent.value:g}")
    return min(outcome.bound, incumbent.value) if incumbent.valid else outcome.bound


def repair_price(incumbent: Incumbent) -> float:
    """A price on breaking a constraint that outweighs any local gain in the objective."""
    measure = incumbent.goal.objective
    if measure is None:
        return 1.0
    form = measure.fresh_form
    change = (form.of_one_change - form.constant) or 1.0
    return incumbent.stiffness * change


def _wrong(fault: str) -> SolverError:
    return SolverError(
        f"The solver {fault}, so its answers cannot be trusted here. "
        "Try another --seed or --solver, or turn its presolve off with --solver-option."
    )
