"""What passes between a caller and its worker: pickles, on the worker's standard input and output.

A `Check` is answered by an `Installation`, and a `Solve` by any number of `Interim` messages and
then an `Outcome`. Either may be answered by a `FairsubError` instead. `Cancel` has no answer.
"""

from dataclasses import dataclass

from fairsub_pyomo.solvers.contract import Limits, Outcome, Settings

GREETING = b"fairsub worker\n"
"""Precedes the first reply. Whatever Python printed while it started is skipped."""


@dataclass(frozen=True)
class Check:
    settings: Settings


@dataclass(frozen=True)
class Solve:
    settings: Settings
    build: bytes  # Unpickled only once `import_path` is in force.
    import_path: list[str]
    outputs: tuple[str, ...]
    limits: Limits
    deadline: float  # On `time.monotonic`, which all processes of a machine share.


@dataclass(frozen=True)
class Cancel:
    """Asks the latest solve to stop and answer with what it has."""


@dataclass(frozen=True)
class Interim:
    """What the caller is left with if the worker has to be killed."""

    outcome: Outcome
