"""HiGHS, through Pyomo's `highs` interface."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from pyomo.contrib.solver.solvers.highs import Highs, highspy

from .adapter import Job, failure, invalid_option, unknown_option
from .built_model import BuiltModel, RawOutcome
from .contract import Installation, NotInstalledError, OptionValue, Status

_TINY_MODEL = 200
_STATUS = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnboundedOrInfeasible": Status.INFEASIBLE,
    "kTimeLimit": Status.LIMIT,
    "kIterationLimit": Status.LIMIT,
    "kSolutionLimit": Status.LIMIT,
    "kObjectiveBound": Status.LIMIT,
    "kObjectiveTarget": Status.LIMIT,
    "kInterrupt": Status.INTERRUPTED,
    "kHighsInterrupt": Status.INTERRUPTED,
}


class _HighsInterface(Highs):
    """Pyomo's interface, for a model that is handed over once and never changed."""

    def __init__(self, built: BuiltModel | None = None, **options: Any) -> None:
        super().__init__(**options)
        if built is not None:  # `set_instance` runs this method again, without it.
            self._built = built

    @property
    def native(self) -> Any:
        return self._solver_model

    def add_block(self, block: Any) -> None:
        # Left to itself, Pyomo calls HiGHS to add columns once for every constraint, and walks
        # each expression twice so as to be able to follow later changes.
        self.add_variables(self._built.variables)
        self._add_constraints(self._built.constraints)
        self._objective = self._built.objective
        self._set_objective(self._objective)

    def update(self, timer: Any = None) -> None:
        """Skip the search for changes."""

    def unused(self) -> np.ndarray:
        """The columns with no cost and no entry in any row."""
        count = len(self._built.variables)
        columns = np.arange(count, dtype=np.int32)
        _, _, costs, _, _, entries = self.native.getCols(count, columns)
        starts = self.native.getColsEntries(count, columns)[1]
        return (costs == 0) & (np.diff(starts, append=entries) == 0)


class HighsAdapter:
    def __init__(self) -> None:
        self._threads: OptionValue | None = None

    def check(self, options: Mapping[str, OptionValue]) -> Installation:
        if not Highs().available():
            raise NotInstalledError("HiGHS is not installed. Run: pip install highspy")
        probe = highspy.Highs()
        probe.silent()
        for key, value in options.items():
            status, kind = probe.getOptionType(key)
            if status != highspy.HighsStatus.kOk:
                raise unknown_option("HiGHS", key, dir(probe.getOptions()))
            # HiGHS would read any word as the number 0.
            garbled = kind == highspy.HighsOptionType.kDouble and not _is_number(str(value))
            if garbled or probe.setOptionValue(key, str(value)) == highspy.HighsStatus.kError:
                raise invalid_option("HiGHS", key, value)
        return Installation(probe.version())

    def solve(self, built: BuiltModel, job: Job) -> RawOutcome:
        interface = _HighsInterface(built)  # Always new: an old one keeps its options.
        interface.set_instance(built.model)
        native, unused = interface.native, interface.unused()

        def point(columns: Any) -> np.ndarray:
            return np.where(unused, np.nan, columns)

        def report(event: Any) -> None:
            # Its bound is left out: while a start is completed, that is of a restricted model.
            found = event.data_out
            objective = found.objective_function_value
            job.report(RawOutcome(Status.LIMIT, "incumbent", point(found.mip_solution), objective))

        native.cbMipImprovingSolution.subscribe(report)
        job.on_cancel(native.cancelSolve)
        options = _options(built, job)
        if options["threads"] != self._threads:
            # The threads belong to the process, and a solve that asks for another number fails.
            highspy.Highs.resetGlobalScheduler(True)
            self._threads = options["threads"]
        results = interface.solve(
            built.model,
            solver_options=options,
            warmstart_discrete_vars=True,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
        code = native.getModelStatus()
        raw_status = native.modelStatusToString(code)
        if code.name not in _STATUS:
            raise failure("HiGHS", raw_status)
        objective = results.incumbent_objective
        found = None if objective is None else point(native.getSolution().col_value)
        return RawOutcome(_STATUS[code.name], raw_status, found, objective, results.objective_bound)


def _options(built: BuiltModel, job: Job) -> dict[str, OptionValue]:
    options: dict[str, OptionValue] = {
        "log_to_console": False,
        "threads": job.settings.threads or 0,
        "random_seed": job.seed,
        "time_limit": job.seconds_left(),
        "mip_rel_gap": float(job.limits.relative_gap),
        "mip_abs_gap": float(job.limits.absolute_gap),
    }
    if len(built.variables) <= _TINY_MODEL:
        # Its effort is fixed, and here would exceed that of the whole search.
        options["mip_heuristic_run_feasibility_jump"] = False
    if job.nodes is not None:
        options["mip_max_nodes"] = int(job.nodes)
    if job.limits.target is not None:
        options["objective_target"] = job.limits.target + 1e-6  # HiGHS compares strictly.
    # Given text, HiGHS converts to each option's own type.
    return options | {key: str(value) for key, value in job.settings.options.items()}


def _is_number(text: str) -> bool:
    try:
        return not math.isnan(float(text))
    except ValueError:
        return False


ADAPTER = HighsAdapter()
