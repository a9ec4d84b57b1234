"""The file in which tuning saves a solver's options."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.solvers.registry import require_known

FORMAT_VERSION = 1
SETTINGS_FILE = "solver-settings.json"


@dataclass(frozen=True)
class SolverSettings:
    solver: str
    solver_options: dict[str, str]

    def to_json(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION} | asdict(self), indent=2) + "\n"


def read_solver_settings(file: Path) -> SolverSettings:
    remedy = f"Give the {SETTINGS_FILE} that `fairsub bench --tune` wrote."
    try:
        found = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. {remedy}") from error
    except ValueError as error:
        raise InputError(f"{file} is not JSON: {error}. {remedy}") from error
    version = found.get("format_version") if isinstance(found, dict) else None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{file} has format_version {version!r}, but this release reads {FORMAT_VERSION}. "
            f"{remedy}"
        )
    solver, options = found.get("solver"), found.get("solver_options")
    if not isinstance(solver, str) or not isinstance(options, dict):
        raise InputError(f"{file} lacks a known solver, or its solver_options. {remedy}")
    try:
        require_known(solver)
    except InputError as error:
        raise InputError(f"{file} lacks a known solver. {error}") from None
    return SolverSettings(solver, {key: str(value) for key, value in options.items()})
