"""What passes between a caller and its worker: pickles, each preceded by its length.

A `Check` is answered by an `Installation`, and a `Solve` by any number of `Progress` messages and
then an `Outcome`. Either may be answered by a `FairsubError` instead. `Cancel` has no answer.
"""

import struct
from dataclasses import dataclass

import cloudpickle

from .contract import Limits, Outcome, Settings

HEADER = struct.Struct("!Q")


@dataclass(frozen=True)
class Check:
    settings: Settings


@dataclass(frozen=True)
class Installation:
    version: str
    note: str = ""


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
class Progress:
    """What the caller is left with if the worker has to be killed."""

    outcome: Outcome


def encode(message: object) -> bytes:
    payload = cloudpickle.dumps(message)
    return HEADER.pack(len(payload)) + payload
