"""Fixtures and settings for every test."""

import os
import shutil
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
}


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
