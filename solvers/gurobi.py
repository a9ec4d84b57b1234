"""Gurobi, through Pyomo's `gurobi_direct` interface."""

import contextlib
from collections.abc import Mapping
from typing import Any

import scipy.sparse  # noqa: F401  Pyomo would import it on the clock of the first solve.
from pyomo.contrib.solver.common.base import Availability
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.gurobi.gurobi_direct import GurobiDirect, gurobipy

from .adapter import Job, failure, invalid_option, unknown_option
from .built_model import BuiltModel, RawOutcome
from .contract import Installation, LicenceError, NotInstalledError, OptionValue, Status

_STATUS = {
    "OPTIMAL": Status.OPTIMAL,
    "INFEASIBLE": Status.INFEASIBLE,
    "INF_OR_UNBD": Status.INFEASIBLE,
    "TIME_LIMIT": Status.LIMIT,
    "NODE_LIMIT": Status.LIMIT,
    "ITERATION_LIMIT": Status.LIMIT,
    "SOLUTION_LIMIT": Status.LIMIT,
    "WORK_LIMIT": Status.LIMIT,
    "MEM_LIMIT": Status.LIMIT,
    "USER_OBJ_LIMIT": Status.LIMIT,
    "CUTOFF": Status.LIMIT,
    "INTERRUPTED": Status.INTERRUPTED,
}
_SIZE_LIMIT = "2,000 variables and 2,000 constraints"
_REMEDY = "Point GRB_LICENSE_FILE at a full licence, or use --solver highs."


class _GurobiInterface(GurobiDirect):
    """Pyomo's interface, setting the options once the hand-over has taken its time."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job

    def _create_solver_model(self, pyomo_model: Any, config: Any) -> Any:
        created = super()._create_solver_model(pyomo_model, config)
        self.native = created[0]
        self._job.on_cancel(self.native.terminate)
        for key, value in _options(self._job).items():
            self.native.setParam(key, value)
        for key, value in self._job.settings.options.items():
            _set_raw_option(self.native, key, value)
        return created


class GurobiAdapter:
    def check(self, options: Mapping[str, OptionValue]) -> Installation:
        interface = GurobiDirect()
        availability = interface.available()
        if availability in (Availability.NotFound, Availability.BadVersion):
            raise NotInstalledError(
                "Gurobi is not installed. Run: pip install 'fairsub-pyomo[gurobi]'"
            )
        try:
            with gurobipy.Model(env=interface.env()) as probe:
                for key, value in options.items():
                    _set_raw_option(probe, key, value)
        except gurobipy.GurobiError as error:
            raise LicenceError(f"Gurobi has no valid licence ({error}). {_REMEDY}") from None
        limited = availability == Availability.LimitedLicense
        note = f"The licence is limited to {_SIZE_LIMIT}." if limited else ""
        return Installation(".".join(map(str, interface.version())), note)

    def solve(self, built: BuiltModel, job: Job) -> RawOutcome:
        interface = _GurobiInterface(job)
        try:
            results = interface.solve(
                built.model,
                warmstart_discrete_vars=True,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
            )
        except gurobipy.GurobiError as error:
            if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise LicenceError(
                    f"The model has {len(built.variables):,} variables and "
                    f"{len(built.constraints):,} constraints, but this Gurobi licence is "
                    f"limited to {_SIZE_LIMIT}. {_REMEDY}"
                ) from None
            raise failure("Gurobi", str(error)) from None
        if results.termination_condition == TerminationCondition.provenInfeasible:
            return RawOutcome(Status.INFEASIBLE, "INFEASIBLE")  # Pyomo may see it first.
        native, codes = interface.native, gurobipy.GRB.Status
        raw_status = next(name for name in dir(codes) if getattr(codes, name) == native.Status)
        if raw_status not in _STATUS:
            raise failure("Gurobi", raw_status)
        status = _STATUS[raw_status]
        if not native.IsMIP and status is not Status.OPTIMAL:
            return RawOutcome(status, raw_status)  # An unfinished LP has no solution or bound.
        bound = results.objective_bound if native.IsMIP else results.incumbent_objective
        if native.SolCount == 0:
            return RawOutcome(status, raw_status, bound=bound)
        point = built.point(results.solution_loader.get_vars().items())
        return RawOutcome(status, raw_status, point, results.incumbent_objective, bound)


def _options(job: Job) -> dict[str, OptionValue]:
    options: dict[str, OptionValue] = {
        "Threads": job.settings.threads or 0,
        "Seed": job.seed,
        "TimeLimit": job.seconds_left(),
        "MIPGap": job.limits.relative_gap,
        "MIPGapAbs": job.limits.absolute_gap,
    }
    if job.nodes is not None:
        options["NodeLimit"] = job.nodes
    if job.limits.target is not None:
        options["BestObjStop"] = job.limits.target + 1e-6
    return options


def _set_raw_option(model: Any, key: str, value: OptionValue) -> None:
    """Stricter than Gurobi, which moves a value that is out of range to the nearest allowed one."""
    names = {name.lower(): name for name in dir(gurobipy.GRB.Param) if name[0] != "_"}
    name = names.get(key.lower().replace("_", ""))
    if name is None:
        raise unknown_option("Gurobi", key, names.values())
    detail = ""
    with contextlib.suppress(ValueError, TypeError, OverflowError, gurobipy.GurobiError):
        _, kind, _, low, high, _ = model.getParamInfo(name)
        typed = kind(value)
        if kind is str or (low <= typed <= high and typed == float(value)):
            model.setParam(name, typed)
            return
        detail = f"It takes {'a whole' if kind is int else 'a'} number from {low} to {high}."
    raise invalid_option("Gurobi", key, value, detail)


ADAPTER = GurobiAdapter()
