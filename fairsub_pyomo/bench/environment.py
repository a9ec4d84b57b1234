"""The code, packages and hardware that a measurement holds for."""

import hashlib
import os
import platform
import subprocess
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path

import psutil

from fairsub_pyomo import models, solvers
from fairsub_pyomo.bench.case import GB

_PACKAGE = Path(__file__).parents[1]
_DISTRIBUTIONS = ("fairsub-pyomo", "pyomo", "highspy", "polars", "numpy", "scipy")


@dataclass(frozen=True)
class Environment:
    code: str
    """A digest of the source, which also tells uncommitted edits apart."""
    commit: str | None
    versions: dict[str, str]
    hardware: str

    def measures_like(self, other: "Environment") -> bool:
        """A commit that leaves the source alone changes no measurement."""
        return replace(self, commit=other.commit) == other


def current_environment(solver: str) -> Environment:
    versions = {"python": platform.python_version()}
    versions |= {name: version(name) for name in _DISTRIBUTIONS}
    versions[solver] = _solver_version(solver)
    return Environment(code_digest(), current_commit(), versions, _hardware())


def code_digest() -> str:
    """Covers all source but the report's, which only presents records."""
    digest = hashlib.sha256()
    for root in (_PACKAGE, Path(models.__path__[0]), Path(solvers.__path__[0])):
        for file in sorted(root.rglob("*.py")):
            if not file.is_relative_to(_PACKAGE / "bench" / "report"):
                digest.update(f"{file.relative_to(root).as_posix()}\0".encode() + file.read_bytes())
    return digest.hexdigest()[:12]


def memory_gigabytes() -> float:
    return psutil.virtual_memory().total / GB


@cache
def _solver_version(name: str) -> str:
    with suppress(solvers.SolverError), solvers.Solver(solvers.Settings(name)) as solver:
        if installation := solver.installation():
            return installation.version
    return "unavailable"


def current_commit() -> str | None:
    if not (_PACKAGE.parent / ".git").exists():
        return None
    git = ["git", "--no-optional-locks", "-C", str(_PACKAGE.parent)]
    commit = _output([*git, "rev-parse", "--short", "HEAD"])
    edits = _output([*git, "status", "--porcelain", "--", _PACKAGE.name, "models", "solvers"])
    return f"{commit} with edits" if commit and edits else commit or None


@cache
def _hardware() -> str:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count()
    system = f"{platform.system()} {platform.machine()}"
    return f"{_processor()}, {cores} cores, {memory_gigabytes():.0f} GB, {system}"


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text("utf-8").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    brand = _output(["sysctl", "-n", "machdep.cpu.brand_string"])
    return brand or platform.processor() or "unknown processor"


def _output(command: list[str]) -> str:
    try:
        said = subprocess.check_output(command, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return said.decode(errors="replace").strip()
