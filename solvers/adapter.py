"""What each solver's module provides, and what it is given."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Protocol

from fairsub_pyomo.errors import InputError

from .built_model import BuiltModel, RawOutcome
from .contract import Installation, Limits, OptionValue, Settings, SolverError

LARGEST_INTEGER = 2_000_000_000  # Every solver takes this as a seed or a node limit.


@dataclass(frozen=True)
class Job:
    """One solve.

    `on_cancel` registers the function that stops the search; another thread will call it.
    `report` sends the caller an incumbent, which then survives a kill.
    """

    settings: Settings
    limits: Limits
    deadline: float
    on_cancel: Callable[[Callable[[], None]], None]
    report: Callable[[RawOutcome], None]

    @property
    def seed(self) -> int:
        return self.settings.seed % LARGEST_INTEGER

    @property
    def nodes(self) -> int | None:
        return None if self.limits.nodes is None else min(self.limits.nodes, LARGEST_INTEGER)

    def seconds_left(self) -> float:
        """Always positive and finite, as some solvers require."""
        return min(max(self.deadline - time.monotonic(), 1e-3), 1e8)


class Adapter(Protocol):
    def check(self, options: Mapping[str, OptionValue]) -> Installation:
        """Raise `NotInstalledError`, `LicenceError`, or `InputError` for a bad raw option."""

    def solve(self, built: BuiltModel, job: Job) -> RawOutcome:
        """Solve a model that has at least one free variable, with options that passed `check`."""


def unknown_option(solver: str, key: str, known: Iterable[str] = ()) -> InputError:
    spellings = {name.lower(): name for name in known}
    close = get_close_matches(key.lower(), spellings, n=1)
    remedy = f"Did you mean {spellings[close[0]]!r}?" if close else "See its manual for the names."
    return InputError(f"{solver} has no option {key!r}. {remedy}")


def invalid_option(solver: str, key: str, value: OptionValue, detail: str = "") -> InputError:
    remedy = detail or "See its manual for the allowed values."
    return InputError(f"{solver} does not accept {value!r} for its option {key!r}. {remedy}")


def failure(solver: str, raw_status: str) -> SolverError:
    return SolverError(
        f"{solver} stopped without a usable result ({raw_status}). "
        "Remove any --solver-option, or choose another solver with --solver."
    )
