"""Any MIP solver that Pyomo knows. Its solution is checked, and its bound taken only if proven."""

import contextlib
import math
import os
import re
import signal
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.tempfiles import TempfileManager

from .adapter import Job, failure, invalid_option, unknown_option
from .availability import tiny_model
from .built_model import TOLERANCE, BuiltModel, RawOutcome
from .contract import Installation, NotInstalledError, OptionValue, Status
from .dialects import dialect_of
from .factories import Claim, call, is_installed, log_of, open_interface

# Pyomo's termination conditions. Every model is bounded, so "unbounded" can only be a failure.
_CONVERGED = ("optimal", "globallyOptimal", "convergenceCriteriaSatisfied")
_INFEASIBLE = ("infeasible", "provenInfeasible", "infeasibleOrUnbounded")
_FAILED = ("error", "solverFailure", "internalSolverError", "licensingProblems", "unbounded")
_VARIABLES_A_SECOND = 1000  # Time stands in for a node limit where the solver has none.


class GeneralAdapter:
    def __init__(self, name: str) -> None:
        self._name, self._dialect = name, dialect_of(name)

    def check(self, options: Mapping[str, OptionValue]) -> Installation:
        dialect, interface = self._dialect, open_interface(self._name)
        if not is_installed(interface):
            raise NotInstalledError(f"{dialect.title} is not installed. {dialect.install}")
        for key, value in options.items():
            self._try_option(key, value)
        return Installation(".".join(map(str, (interface.version() or ())[:3])) or "unknown")

    def _try_option(self, key: str, value: OptionValue) -> None:
        dialect, interface = self._dialect, open_interface(self._name)
        options = {**dialect.always, key: _typed(value)}
        try:
            call(self._name, interface, BuiltModel(tiny_model(), []), {}, options)
        except Exception as error:  # Each interface raises its own kinds.
            complaint = f"{error} {log_of(interface)}"
            if dialect.no_such_option and re.search(dialect.no_such_option, complaint):
                raise unknown_option(dialect.title, key) from None
            raise invalid_option(dialect.title, key, value) from None

    def solve(self, built: BuiltModel, job: Job) -> RawOutcome:
        interface, cancelled = open_interface(self._name), threading.Event()

        def cancel() -> None:
            cancelled.set()
            if hasattr(interface, "interrupt"):
                interface.interrupt()
            elif hasattr(os, "killpg"):  # The worker leads the group that a solver's process is in.
                os.killpg(os.getpid(), signal.SIGINT)

        job.on_cancel(cancel)
        try:
            claim = call(self._name, interface, built, *self._settings(built, job))
        except InfeasibleConstraintException:
            return RawOutcome(Status.INFEASIBLE, "infeasible")
        except MemoryError:
            raise
        except Exception as error:
            if cancelled.is_set():
                return RawOutcome(Status.INTERRUPTED, "stopped with no answer")
            raise failure(self._dialect.title, f"{type(error).__name__}: {error}") from None
        finally:
            TempfileManager.clear_tempfiles()
        if cancelled.is_set() and claim.ending in (*_INFEASIBLE, *_FAILED):
            return RawOutcome(Status.INTERRUPTED, claim.ending)
        return self._judge(claim, built, job)

    def _settings(self, built: BuiltModel, job: Job) -> tuple[dict[str, Any], dict[str, Any]]:
        """What is asked for by Pyomo's names, and what by the solver's own."""
        names, limits, seconds = self._dialect.names, job.limits, job.seconds_left()
        if job.nodes is not None and "nodes" not in names:
            seconds = min(seconds, 1 + len(built.variables) / _VARIABLES_A_SECOND)
        wishes = {
            "seconds": None if "whole_seconds" in names else seconds,
            "whole_seconds": min(max(1, int(seconds)), 10**6),
            "relative_gap": float(limits.relative_gap),
            "absolute_gap": float(limits.absolute_gap),
            "nodes": job.nodes,
            "target": None if limits.target is None else limits.target + 1e-6,
            "seed": job.seed,
            "threads": job.settings.threads,
            "warm": bool((built.integer & ~np.isnan(built.start)).any()),
        }
        wishes = {key: value for key, value in wishes.items() if value is not None}
        options = {theirs: wishes.pop(ours) for ours, theirs in names.items() if ours in wishes}
        raw = {key: _typed(value) for key, value in job.settings.options.items()}
        return wishes, {**self._dialect.always, **options, **raw}

    def _judge(self, claim: Claim, built: BuiltModel, job: Job) -> RawOutcome:
        if claim.ending in _INFEASIBLE:
            return RawOutcome(Status.INFEASIBLE, claim.ending)
        if claim.ending in _FAILED:
            raise failure(self._dialect.title, claim.ending)
        bound, converged = claim.bound, claim.ending in _CONVERGED
        if bound is not None and math.isfinite(bound):
            bound -= self._dialect.bound_error * abs(bound)
        answer = RawOutcome(Status.LIMIT, claim.ending, bound=bound)
        if claim.point is None or not _fits(built, claim.point):
            if converged:
                raise failure(self._dialect.title, "its optimal solution breaks the model")
            return answer
        objective = float(pyo.value(built.objective))
        answer = replace(answer, point=claim.point, objective=objective)
        gap = objective - answer.safe_bound()
        allowed = max(job.limits.absolute_gap, job.limits.relative_gap * abs(objective))
        closed = gap <= allowed or (converged and math.isfinite(gap))
        return replace(answer, status=Status.OPTIMAL) if closed else answer


def _fits(built: BuiltModel, point: np.ndarray) -> bool:
    """Whether the point is whole where it must be, and meets every row. It is left on the model."""
    whole = point[built.integer]
    if (abs(whole - np.rint(whole)) > TOLERANCE).any():
        return False
    built.load(np.where(built.integer, np.rint(point), point))
    return built.is_satisfied()


def _typed(value: OptionValue) -> OptionValue:
    """The command line gives text, where most interfaces want numbers."""
    if not isinstance(value, str):
        return value
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(value)
    return {"true": True, "false": False}.get(value.lower(), value)
