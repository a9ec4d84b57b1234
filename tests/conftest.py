"""Fixtures and settings for every test."""

import os
import shutil
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")

INSTALLED = {
    "highs": find_spec("highspy") is not None,
    "gurobi": find_spec("gurobipy") is not None,
    "cbc": shutil.which("cbc") is not None,
    "scip": find_spec("pyscipopt") is not None,
    "glpk": shutil.which("glpsol") is not None,
}

SHARING = ("scip", "glpk")
SHARE = 5


def pytest_collection_modifyitems(config, items):
    """Each of `SHARING` takes one in `SHARE` of a test's many cases, or half of its few."""
    if os.environ.get("FAIRSUB_ALL_SOLVERS"):
        return
    cases = defaultdict(list)
    for item in items:
        solver = item.callspec.params.get("solver") if hasattr(item, "callspec") else None
        if solver in SHARING:
            cases[item.path, item.originalname, solver].append(item)
    left_out = {
        item
        for (*_, solver), own in cases.items()
        for at, item in enumerate(own)
        if len(own) > 1
        and at % (SHARE if len(own) >= SHARE else 2) != SHARING.index(solver)
        and "data" not in item.fixturenames
    }
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of real networks."""
    if not os.environ.get("FAIRSUB_DATA"):
        pytest.skip("FAIRSUB_DATA is not set")
    return Path(os.environ["FAIRSUB_DATA"]).resolve()


@pytest.fixture(scope="session", params=list(INSTALLED))
def solver(request) -> str:
    """The name of each installed solver in turn."""
    if not INSTALLED[request.param]:
        pytest.skip(f"{request.param} is not installed")
    return request.param
