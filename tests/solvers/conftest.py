import os

import pytest

from fairsub_pyomo.solvers import SOLVER_NAMES, Settings, Solver
from fairsub_pyomo.solvers.processes import pool
from tests.conftest import INSTALLED

MISSING = {name: not present for name, present in INSTALLED.items()}


def needs(name):
    return pytest.mark.skipif(MISSING.get(name, False), reason=f"{name} is not installed")


def skip_glpk(name, lacks):
    if name == "glpk":
        pytest.skip(f"GLPK has no {lacks}")


@pytest.fixture(params=[pytest.param(name, marks=needs(name)) for name in SOLVER_NAMES])
def name(request):
    return request.param


@pytest.fixture
def solver(name):
    with Solver(Settings(name)) as solver:
        solver.check()
        yield solver


@pytest.fixture
def empty_pool(monkeypatch):
    """Workers start afresh, in this test's environment, and end with it."""
    monkeypatch.setattr(pool, "_idle", [])
    yield
    pool.shut_down()


@pytest.fixture
def fake_cbc(empty_pool, tmp_path, monkeypatch):
    """Puts a shell script in CBC's place. It finds the solution file's name in $solution."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def install(body):
        script = tmp_path / "cbc"
        script.write_text(
            '#!/bin/sh\n[ "$1" = -quit ] && echo "Version: 2.10.8" && exit\n'
            f"for solution; do :; done\n{body}\n"
        )
        script.chmod(0o755)

    return install
