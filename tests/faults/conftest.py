import os
import shutil

import pytest

from fairsub_pyomo import read_instance, solve, synthetic

from .running import TINY


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(TINY, "tiny")


@pytest.fixture(scope="session")
def tiny_result():
    return solve(read_instance(TINY))


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    """A synthetic network that is large enough for pricing."""
    folder = tmp_path_factory.mktemp("network")
    synthetic.generate("1", 0, thin=True).write(folder)
    return folder


@pytest.fixture
def cbc(tmp_path, monkeypatch):
    """Puts a script in CBC's place, which runs `fault` for every model after the `honest` first."""
    real = shutil.which("cbc") or pytest.skip("cbc is not installed")
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")

    def install(fault, honest=0):
        script, calls = tmp_path / "bin" / "cbc", tmp_path / "bin" / "calls"
        script.write_text(
            f'#!/bin/sh\ncbc={real}\n[ "$1" = -quit ] && exec $cbc "$@"\necho >> {calls}\n'
            f'[ $(wc -l < {calls}) -le {honest} ] && exec $cbc "$@"\n'
            f"for solution; do :; done\n{fault}\n"
        )
        script.chmod(0o755)

    return install
