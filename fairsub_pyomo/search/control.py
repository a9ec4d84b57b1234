"""The clock, the solver and the records that all steps of one search share."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from fairsub_pyomo.core.answer import Stop
from fairsub_pyomo.models.formulation import Formulation
from fairsub_pyomo.models.goal import Goal
from fairsub_pyomo.models.instantiate import instantiate
from fairsub_pyomo.solvers import Limits, Outcome, Solver


class Control:
    def __init__(self, solver: Solver, deadline: float, interrupted: threading.Event) -> None:
        self.solver, self.deadline, self.interrupted = solver, deadline, interrupted
        self.seconds: dict[str, float] = {}
        self.variables_solved = 0
        self.cut_short = False
        self._reserved = 0.0

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def stopped(self) -> bool:
        self.cut_short |= self.remaining() <= 0
        return self.interrupted.is_set() or self.remaining() <= 0

    @property
    def stop(self) -> Stop | None:
        if self.interrupted.is_set():
            return "interrupted"
        return "time_limit" if self.cut_short else None

    def reserve(self, share: float) -> None:
        """Keep this share of the time that is left from all steps, until `release`."""
        if math.isfinite(self.deadline):
            self._reserved = share * max(self.remaining(), 0)
            self.deadline -= self._reserved

    def release(self) -> None:
        self.deadline, self._reserved = self.deadline + self._reserved, 0.0

    @contextmanager
    def phase(self, name: str, share: float = 1.0) -> Iterator[None]:
        """Time a phase, and give it a share of the time that is left."""
        started, deadline = time.monotonic(), self.deadline
        self.deadline = started + share * self.remaining()
        try:
            yield
        finally:
            self.deadline = deadline
            self.seconds[name] = self.seconds.get(name, 0.0) + time.monotonic() - started

    def solve(
        self,
        formulation: Formulation,
        goal: Goal,
        limits: Limits,
        penalty: float = 0.0,
        size: float = 0.0,
    ) -> Outcome:
        """Instantiate the goal's Pyomo model and hand it to the solver."""
        limits = replace(limits, seconds=max(0.0, min(limits.seconds, self.remaining())))
        build = partial(instantiate, formulation, goal, penalty, size)
        outcome = self.solver.solve(build, ["x"], limits)
        self.variables_solved = max(self.variables_solved, outcome.variables)
        return outcome
