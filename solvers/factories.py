"""One call to a solver from either of Pyomo's factories, with the answer in one form."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.base import SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from .built_model import BuiltModel
from .contract import OptionValue
from .dialects import asks_for_bound, dialect_of

_ASKED = {"seconds": "time_limit", "relative_gap": "rel_gap", "absolute_gap": "abs_gap"}
_ASKED |= {"threads": "threads", "warm": "warmstart_discrete_vars"}


@dataclass(frozen=True)
class Claim:
    """What a solver says, unchecked. `ending` is the name of Pyomo's termination condition."""

    ending: str
    point: np.ndarray | None
    bound: float | None


def open_interface(name: str) -> Any:
    """From the newer factory if it has the solver. The older one lists those as NAME_v2."""
    if make := dialect_of(name).interface:
        return make()
    newer = name.removesuffix("_v2")
    return SolverFactory(newer) if newer in SolverFactory else pyo.SolverFactory(name)


def is_installed(interface: Any) -> bool:
    if isinstance(interface, SolverBase):
        return bool(interface.available())
    return bool(interface.available(exception_flag=False))


def log_of(interface: Any) -> str:
    return getattr(interface, "_log", None) or ""


def call(
    name: str,
    interface: Any,
    built: BuiltModel,
    wishes: dict[str, Any],
    options: dict[str, OptionValue],
) -> Claim:
    """`wishes` go by Pyomo's names for them, where the interface has any. `options` go as given."""
    if isinstance(interface, SolverBase):
        return _call_newer(interface, built, wishes, options)
    return _call_older(name, interface, built, wishes, options)


def _call_newer(
    interface: Any, built: BuiltModel, wishes: dict[str, Any], options: dict[str, OptionValue]
) -> Claim:
    asked = {
        theirs: wishes[ours]
        for ours, theirs in _ASKED.items()
        if ours in wishes and theirs in interface.config
    }
    results = interface.solve(
        built.model,
        solver_options=options,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        **asked,
    )
    found = results.solution_status.name in ("optimal", "feasible")
    point = built.point(results.solution_loader.get_vars().items()) if found else None
    return Claim(results.termination_condition.name, point, results.objective_bound)


def _call_older(
    name: str,
    interface: Any,
    built: BuiltModel,
    wishes: dict[str, Any],
    options: dict[str, OptionValue],
) -> Claim:
    dialect = dialect_of(name)
    if dialect.bare_switches:
        options = {k: "" if v is True else v for k, v in options.items() if v is not False}
    asked: dict[str, Any] = {}
    if "seconds" in wishes:
        asked["timelimit"] = max(1, int(wishes["seconds"]))
    if wishes.get("warm") and getattr(interface, "warm_start_capable", bool)():
        asked["warmstart"] = True
    if "relative_gap" in wishes and "mip_gap" in getattr(interface, "config", ()):
        interface.config.mip_gap = wishes["relative_gap"]
    if isinstance(interface, PersistentSolver):
        interface.set_instance(built.model)
    results = interface.solve(built.model, options=options, load_solutions=False, **asked)
    ending, log = results.solver.termination_condition.name, log_of(interface)
    if dialect.infeasible and re.search(dialect.infeasible, log):
        return Claim("infeasible", None, None)
    bound = None
    if asks_for_bound(name) or (dialect.logged_bound and ending == "optimal"):
        bound = results.problem.lower_bound
    elif dialect.logged_bound and (figures := re.findall(dialect.logged_bound, log)):
        bound = float(figures[-1])
    if dialect.gap_closed and re.search(dialect.gap_closed, log):
        ending = "convergenceCriteriaSatisfied"
    return Claim(ending, _older_point(built, results), bound)


def _older_point(built: BuiltModel, results: Any) -> np.ndarray | None:
    if not len(results.solution) or not results.solution(0).variable:
        return None
    for variable in built.variables:
        if not variable.fixed:
            variable.value = None  # The start must not pass for the answer.
    results.solver.status = pyo.SolverStatus.ok  # Or Pyomo refuses a plan from a time-out.
    built.model.solutions.load_from(results, default_variable_value=0)
    return np.array([variable.value for variable in built.variables], dtype=float)
