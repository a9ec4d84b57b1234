"""Which solvers work on this machine."""

import logging
import os
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from .contract import LicenceError, Limits, NotInstalledError, Settings, SolverError, Status
from .processes.guard import Guard
from .processes.handle import import_path
from .registry import SOLVER_NAMES
from .solver import CHECK_SECONDS, Solver

logger = logging.getLogger("fairsub_pyomo")


@dataclass(frozen=True)
class Availability:
    """`note` gives a limit of the licence, or what went wrong and how to mend it."""

    name: str
    installed: bool
    licensed: bool
    solves: bool
    version: str
    note: str


def survey() -> list[Availability]:
    """Try the tested solvers, and any other that Pyomo finds, on a tiny integer program."""
    with ExitStack() as stack:
        discovery = stack.enter_context(Guard()).start(
            [sys.executable, "-P", "-m", f"{__package__}.discovery"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            variables={"PYTHONPATH": os.pathsep.join(import_path())},
        )
        solvers = [stack.enter_context(Solver(Settings(name))) for name in SOLVER_NAMES]
        solvers += [stack.enter_context(Solver(Settings(name))) for name in _found(discovery)]
        return [_examine(solver) for solver in solvers]


def _found(discovery: subprocess.Popen[bytes]) -> list[str]:
    try:
        _, ended, names = discovery.communicate(timeout=CHECK_SECONDS)[0].rpartition(b"\nfound:")
    except subprocess.TimeoutExpired:
        ended = b""
    if not ended:
        logger.warning("The search for Pyomo's other solvers failed, so none is listed.")
        return []
    return names.decode().split()


def _examine(solver: Solver) -> Availability:
    name, version = solver.settings.name, ""
    try:
        installation = solver.installation()
        assert installation is not None
        version, note = installation.version, installation.note
        outcome = solver.solve(tiny_model, ["x"], Limits(seconds=20))
    except SolverError as error:
        installed = not isinstance(error, NotInstalledError)
        licensed = installed and not isinstance(error, LicenceError)
        return Availability(name, installed, licensed, False, version, str(error))
    solves = outcome.values is not None and outcome.values["x"].tolist() == [1, 1]
    if not solves:
        note = f"It did not find the optimum of a tiny model ({outcome.raw_status}). Reinstall it."
    elif outcome.status is not Status.OPTIMAL:
        note = "Pyomo gets no proven bound from it, so its plans may not be proven optimal."
    return Availability(name, True, True, solves, version, note)


def tiny_model() -> Any:
    """The optimum is (1, 1); that of the relaxation is (0, 5/3)."""
    import pyomo.core as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], domain=pyo.NonNegativeIntegers)
    model.cover = pyo.Constraint(expr=2 * model.x[0] + 3 * model.x[1] >= 5)
    model.cost = pyo.Objective(expr=3 * model.x[0] + 4 * model.x[1])
    return model
