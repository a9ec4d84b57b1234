"""Which solvers work on this machine."""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from .contract import LicenceError, Limits, NotInstalledError, Settings, SolverError, Status
from .registry import SOLVER_NAMES
from .solver import Solver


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
    """Try every solver on a tiny integer program."""
    with ExitStack() as stack:
        solvers = [stack.enter_context(Solver(Settings(name))) for name in SOLVER_NAMES]
        return [_examine(solver) for solver in solvers]


def _examine(solver: Solver) -> Availability:
    name, version = solver.settings.name, ""
    try:
        installation = solver.installation()
        assert installation is not None
        version, note = installation.version, installation.note
        outcome = solver.solve(_tiny_model, ["x"], Limits(seconds=20))
    except SolverError as error:
        installed = not isinstance(error, NotInstalledError)
        licensed = installed and not isinstance(error, LicenceError)
        return Availability(name, installed, licensed, False, version, str(error))
    solves = (
        outcome.status is Status.OPTIMAL
        and outcome.values is not None
        and outcome.values["x"].tolist() == [1, 1]
    )
    if not solves:
        note = f"It did not find the optimum of a tiny model ({outcome.raw_status}). Reinstall it."
    return Availability(name, True, True, solves, version, note)


def _tiny_model() -> Any:
    """The optimum is (1, 1); that of the relaxation is (0, 5/3)."""
    import pyomo.core as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], domain=pyo.NonNegativeIntegers)
    model.cover = pyo.Constraint(expr=2 * model.x[0] + 3 * model.x[1] >= 5)
    model.cost = pyo.Objective(expr=3 * model.x[0] + 4 * model.x[1])
    return model
