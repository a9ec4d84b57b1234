"""CBC, through Pyomo's plug-in for the `cbc` executable."""

import math
import os
import re
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pyomo.common.errors import ApplicationError, InfeasibleConstraintException
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import ProblemFormat, SolverResults
from pyomo.solvers.plugins.solvers.CBCplugin import CBCSHELL

from .adapter import Job, failure, invalid_option, unknown_option
from .built_model import TOLERANCE, BuiltModel, RawOutcome
from .cbc_log import read_bound, read_status
from .contract import Installation, NotInstalledError, OptionValue, Status

_COMPLETION_NODES = 500
_COMPLAINT = re.compile(r"No match|valid range|illegal|Possible options|not valid", re.IGNORECASE)


class _CbcInterface(CBCSHELL):
    """Pyomo's plug-in, with a late clock, whole warm starts and a stricter reading of results."""

    def __init__(
        self, built: BuiltModel, job: Job, start: np.ndarray | None, cancelled: threading.Event
    ) -> None:
        super().__init__(executable=_executable())
        self.set_problem_format(ProblemFormat.cpxlp)
        self._built, self._job, self._start = built, job, start
        self._cancelled = cancelled
        self.answer = RawOutcome(Status.LIMIT, "not run")

    def warm_start_capable(self) -> bool:
        return True  # Pyomo would launch CBC to ask for its version.

    def create_command_line(self, executable: str, problem_files: list[str]) -> Any:
        self.options.update(_options(self._job))  # The model is on disk by now.
        command = super().create_command_line(executable, problem_files)
        # The bound is read from the log, so no option may silence it.
        at = command.cmd.index("-import")
        command.cmd[at:at] = ["-log", "1"]
        self._exact_file = TempfileManager.create_tempfile(suffix=".cbc.bin")
        at = command.cmd.index("-solu")
        command.cmd[at:at] = ["-saveSolution", self._exact_file]
        return command

    def _write_soln_file(self, instance: Any, filename: str) -> None:
        """Pyomo leaves out zeros, and so loses a start that has nothing else."""
        assert self._start is not None
        with Path(filename).open("w", encoding="utf-8") as file:
            for name, index in self._columns().items():
                if self._built.integer[index] and not np.isnan(self._start[index]):
                    file.write(f"{index} {name} {self._start[index]}\n")

    def process_output(self, rc: int) -> Any:
        lines = Path(self._soln_file).read_text("utf-8", "replace").splitlines()
        raw_status = lines[0].partition(" - objective value")[0]
        status = read_status(raw_status)
        if status is None:
            raise failure("CBC", raw_status)
        point = objective = None
        if status is not Status.INFEASIBLE and "no integer solution" not in raw_status:
            point = self._read_point(lines)
        if point is not None:
            objective = float(lines[0].split()[-1])
        # CBC can take a step that was cut short for a proof, of infeasibility above all.
        cut_short = self._cancelled.is_set() or time.monotonic() >= self._job.deadline
        if status is Status.OPTIMAL and not cut_short:
            # CBC stars the rows and columns that it knows to be out of bounds, by however little.
            if point is None and not any(line.startswith("**") for line in lines):
                raise failure("CBC", "it calls a solution optimal that breaks the model")
            if objective is not None and not self._built.has_objective(objective):
                raise failure("CBC", f"its solution does not have the value {objective:g}")
        if cut_short or (status is Status.OPTIMAL and point is None):
            status = Status.LIMIT
        bound = read_bound(f"{raw_status}\n{self._log}", status, objective)
        if bound is not None and objective is not None:
            bound = min(bound, objective - _increment(self._job))
        self.answer = RawOutcome(status, raw_status, point, objective, bound)
        return SolverResults()

    def _read_point(self, lines: list[str]) -> np.ndarray | None:
        """None if it is fractional or infeasible, as it can be after a time-out."""
        built, columns = self._built, self._columns()
        point = np.full(len(built.variables), np.nan)
        exact = _exact_values(Path(self._exact_file))
        for line in lines[1:]:
            place, name, value, _ = line.split()[-4:]
            if name in columns:
                point[columns[name]] = _refined(float(value), exact, int(place.lstrip("*")))
        whole = point[built.integer]
        unstated = not np.isfinite(point[list(columns.values())]).all()
        if unstated or (abs(whole - np.rint(whole)) > TOLERANCE).any():
            return None
        built.load(np.where(built.integer, np.rint(point), point))
        return point if built.is_satisfied() else None

    def _columns(self) -> dict[str, int]:
        names = self._built.model.solutions.symbol_map[self._smap_id].byObject
        variables = enumerate(self._built.variables)
        return {names[id(each)]: index for index, each in variables if id(each) in names}


def _exact_values(file: Path) -> np.ndarray:
    """The columns of a binary solution file, which follow the objective and two figures per row."""
    data = file.read_bytes()
    if len(data) < 16:
        return np.zeros(0)
    rows, columns = np.frombuffer(data, np.int32, 2)
    return np.frombuffer(data, float, offset=8)[1 + 2 * rows :][:columns]


def _refined(printed: float, exact: np.ndarray, column: int) -> float:
    """The solution as text has only eight digits, too few for large counts and costs."""
    agree = column < len(exact) and math.isclose(exact[column], printed, rel_tol=1e-6, abs_tol=1e-7)
    return float(exact[column]) if agree else printed


class CbcAdapter:
    def check(self, options: Mapping[str, OptionValue]) -> Installation:
        version = re.search(r"Version: *(\S+)", _probe())
        if version is None:
            raise NotInstalledError(f"{_executable()} does not run as CBC. Reinstall it.")
        for key, value in options.items():
            if not re.fullmatch(r"[A-Za-z]\w*", key):
                raise unknown_option("CBC", key)
            if not re.fullmatch(r"\S+", text := _text(value)):
                raise invalid_option("CBC", key, value)
            output = _probe(f"-{key}", text)
            if re.search(rf"(No match|Short match|Multiple matches) for {key}\b", output):
                raise unknown_option("CBC", key)
            if _COMPLAINT.search(output):
                raise invalid_option("CBC", key, value)
        return Installation(version[1])

    def solve(self, built: BuiltModel, job: Job) -> RawOutcome:
        cancelled = threading.Event()

        def cancel() -> None:
            cancelled.set()
            # The worker leads the group that CBC is in. Without groups, CBC can only be killed.
            if hasattr(os, "killpg"):
                os.killpg(os.getpid(), signal.SIGINT)

        job.on_cancel(cancel)
        given = built.integer & ~np.isnan(built.start)
        start = built.start if given.any() else None
        first = None
        if start is not None and (given != built.integer).any():
            first = _complete_start(built, job, given, cancelled)
            start = first.point
            job.report(first)
            if cancelled.is_set():
                return first
        answer = _run(built, job, start, cancelled)
        if first is not None and answer.point is None and answer.status is not Status.INFEASIBLE:
            return replace(answer, point=first.point, objective=first.objective)
        return answer


def _complete_start(
    built: BuiltModel, job: Job, given: np.ndarray, cancelled: threading.Event
) -> RawOutcome:
    """Solve for the integers that a start leaves open, which CBC would take to be zero."""
    held = [built.variables[index] for index in np.flatnonzero(given)]
    bounds = [(variable.lower, variable.upper) for variable in held]
    for variable in held:
        variable.bounds = (variable.value, variable.value)
    brief = replace(job, limits=replace(job.limits, nodes=_COMPLETION_NODES))
    answer = _run(built, brief, None, cancelled)
    for variable, pair in zip(held, bounds, strict=True):
        variable.bounds = pair
    return RawOutcome(Status.LIMIT, "completed start", answer.point, answer.objective)


def _run(
    built: BuiltModel, job: Job, start: np.ndarray | None, cancelled: threading.Event
) -> RawOutcome:
    interface = _CbcInterface(built, job, start, cancelled)
    try:
        interface.solve(built.model, warmstart=start is not None, load_solutions=False)
    except InfeasibleConstraintException:
        return RawOutcome(Status.INFEASIBLE, "Infeasible")
    except (ApplicationError, FileNotFoundError, IndexError, ValueError) as error:
        if cancelled.is_set():  # Outside its search, a SIGINT simply ends CBC.
            return RawOutcome(Status.INTERRUPTED, "Stopped before the search")
        raise failure("CBC", f"it crashed or wrote no readable solution: {error}") from None
    finally:
        TempfileManager.clear_tempfiles()
    return interface.answer


def _options(job: Job) -> dict[str, str]:
    options: dict[str, OptionValue] = {
        "timeMode": "elapsed",
        "sec": job.seconds_left(),
        # By default a solution better by under 1e-5 goes unseen. This resets allowableGap.
        "increment": 1e-7,
        "ratioGap": job.limits.relative_gap,
        "allowableGap": job.limits.absolute_gap,
        "randomSeed": job.seed + 1,  # 0 would seed from the clock.
        "randomCbcSeed": job.seed + 1,
    }
    if (job.settings.threads or 1) > 1:
        options["threads"] = 100 + min(job.settings.threads or 1, 99)  # 100 + n is repeatable.
    if job.nodes is not None:
        options["maxNodes"] = job.nodes
    return {key: _text(value) for key, value in (options | dict(job.settings.options)).items()}


def _increment(job: Job) -> float:
    """By how much a solution may beat CBC's and go unseen, if the user's options allow that."""
    given = (v for key, v in job.settings.options.items() if "increment".startswith(key.lower()))
    return max(map(float, given), default=0.0)


def _text(value: OptionValue) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return str(value)


def _executable() -> str:
    path = shutil.which("cbc")
    if path is None:
        raise NotInstalledError(
            "CBC is not installed: there is no cbc on the PATH. "
            "Run: apt-get install coinor-cbc (Debian, Ubuntu) or brew install cbc (macOS). "
            "On Windows, add the folder of cbc.exe to the PATH."
        )
    return path


def _probe(*arguments: str) -> str:
    return subprocess.run(
        [_executable(), *arguments, "-quit"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ).stdout


ADAPTER = CbcAdapter()
